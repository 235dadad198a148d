.PHONY: demo test hdf5 capi capi-example capi-test header

PROFILE ?= release
BUILT = $(or $(CARGO_TARGET_DIR),target)/$(patsubst dev,debug,$(PROFILE))

demo: hdf5
	cargo run --release --locked -- demo

test: hdf5
	cargo test --locked

hdf5:
	@sh scripts/install-hdf5.sh

# The shared and static C libraries, in target/release. They need no HDF5.
capi:
	cargo build --locked --profile $(PROFILE) --lib --no-default-features --features capi

capi-example: capi
	$(CC) -Wall -Wextra -Werror -Iinclude examples/c/stream.c $(BUILT)/libhotfilm.a -lm -lpthread -ldl -o $(BUILT)/stream-static
	$(CC) -Wall -Wextra -Werror -Iinclude examples/c/stream.c -L$(BUILT) -lhotfilm -lm -Wl,-rpath,$(abspath $(BUILT)) -o $(BUILT)/stream-shared
	$(BUILT)/stream-static
	$(BUILT)/stream-shared

capi-test: capi
	$(CC) -Wall -Wextra -Werror -Iinclude tests/c/interface.c $(BUILT)/libhotfilm.a -lm -lpthread -ldl -o $(BUILT)/interface-test
	$(BUILT)/interface-test fixtures

header: hdf5
	WRITE_HEADER=1 cargo test --locked --test suite header
