// Intel IPP's biquads forward and backward, as a peer for compare.py.
// Usage: ipp SECTIONS SAMPLES ROUNDS. Standard input has SciPy's sections and then the samples, as
// doubles. Standard output gets the least time in seconds and then the filtered samples.
#include <ipp.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void expect(int holds) {
    if (!holds) exit(1);
}

int main(int count, char **arguments) {
    expect(count == 4);
    int sections = atoi(arguments[1]), length = atoi(arguments[2]), rounds = atoi(arguments[3]), bytes;
    Ipp64f *taps = ippsMalloc_64f(6 * sections), *samples = ippsMalloc_64f(length), *filtered = ippsMalloc_64f(length);
    expect(fread(taps, 6 * sizeof *taps, (size_t)sections, stdin) == (size_t)sections);
    expect(fread(samples, sizeof *samples, (size_t)length, stdin) == (size_t)length);
    IppsIIRState_64f *state;
    expect(ippsIIRGetStateSize_BiQuad_64f(sections, &bytes) == ippStsNoErr);
    expect(ippsIIRInit_BiQuad_64f(&state, taps, sections, NULL, ippsMalloc_8u(bytes)) == ippStsNoErr);
    double best = 1e9;
    for (int round = 0; round < rounds; round++) {
        double start = now();
        ippsIIRSetDlyLine_64f(state, NULL);
        ippsIIR_64f(samples, filtered, length, state);
        ippsFlip_64f_I(filtered, length);
        ippsIIRSetDlyLine_64f(state, NULL);
        ippsIIR_64f_I(filtered, length, state);
        ippsFlip_64f_I(filtered, length);
        double taken = now() - start;
        best = taken < best ? taken : best;
    }
    fwrite(&best, sizeof best, 1, stdout);
    fwrite(filtered, sizeof *filtered, (size_t)length, stdout);
    return 0;
}
