// Streams two synthetic channels, then analyses one as a whole record. `make capi-example` runs it.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "hotfilm.h"

enum { CHANNELS = 2, FRAMES = 10000, BLOCK = 250 };
static const double RATE = 1000.0;

static void expect(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s (%s)\n", what, hotfilm_last_error());
        exit(1);
    }
}
#define CHECK(call) expect((call) == HOTFILM_OK, #call)

// Channel 0 is turbulent for the first 0.3 of every two seconds from the second on; channel 1 never.
static double volts(int channel, int frame) {
    int turbulent = channel == 0 && frame >= 2000 && frame % 2000 < 600;
    return 2.0 + (turbulent ? 0.4 : 0.004) * ((double)rand() / RAND_MAX - 0.5);
}

int main(void) {
    static double record[FRAMES];
    HotfilmDetector *detector;
    HotfilmStream *stream;
    CHECK(hotfilm_detector_new("murphy-corrected", &detector));
    expect(hotfilm_detector_set(detector, "threshold", 0.0) == HOTFILM_ERROR_SETTING, "a threshold of zero is refused");
    printf("an error reads: %s\n", hotfilm_last_error());
    CHECK(hotfilm_detector_set(detector, "threshold", 0.08));
    CHECK(hotfilm_stream_new(detector, CHANNELS, RATE, 2.0, &stream));
    CHECK(hotfilm_detector_set(detector, "threshold", 0.05));
    CHECK(hotfilm_stream_set_detector(stream, 1, detector));
    hotfilm_detector_free(detector);
    expect(hotfilm_stream_push_f32(stream, NULL, BLOCK, HOTFILM_PLANAR) == HOTFILM_ERROR_NULL, "null is refused");

    int starts_seen = 0;
    for (int first = 0; first < FRAMES; first += BLOCK) {
        float block[CHANNELS][BLOCK];
        for (int i = 0; i < BLOCK; i++) {
            block[0][i] = (float)(record[first + i] = volts(0, first + i));
            block[1][i] = (float)volts(1, first + i);
        }
        CHECK(hotfilm_stream_push_f32(stream, &block[0][0], BLOCK, HOTFILM_PLANAR));
        size_t channel;
        uint64_t sample;
        int32_t starts;
        while (hotfilm_stream_next_event(stream, &channel, &sample, &starts) == HOTFILM_OK) {
            printf("channel %zu: a burst %s at %.3f s\n", channel, starts ? "starts" : "ends", (double)sample / RATE);
            starts_seen += starts;
        }
    }
    double live, whole;
    size_t bursts;
    CHECK(hotfilm_stream_finish(stream));
    CHECK(hotfilm_stream_intermittency(stream, 0, &live, NULL, NULL));

    // Now both probes fail.
    static const float stuck[CHANNELS * 1000];
    uint64_t since;
    uint32_t flag, flags;
    int32_t raised;
    CHECK(hotfilm_stream_flags(stream, 1, &flags));
    expect(flags == 0 && hotfilm_stream_next_notice(stream, NULL, NULL, NULL, NULL) == HOTFILM_EMPTY, "all was well");
    CHECK(hotfilm_stream_push_f32(stream, stuck, 1000, HOTFILM_INTERLEAVED));
    CHECK(hotfilm_stream_next_notice(stream, NULL, &since, &flag, &raised));
    CHECK(hotfilm_stream_flags(stream, 1, &flags));
    printf("a probe is dead from %.3f s\n", (double)since / RATE);
    expect(flag == HOTFILM_FLAG_DEAD && raised && since == FRAMES && flags == flag, "dead probes are reported");
    hotfilm_stream_free(stream);

    CHECK(hotfilm_detect(NULL, record, FRAMES, RATE, &whole, NULL, NULL, NULL, 0, &bursts));
    printf("intermittency %.3f live and %.3f from the whole record\n", live, whole);
    expect(starts_seen == 4 && bursts == 4, "four bursts are found");
    expect(fabs(live - 0.24) < 0.01 && fabs(whole - 0.24) < 0.01, "the intermittency is 0.24");
    return 0;
}
