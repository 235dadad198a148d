.PHONY: demo test hdf5

demo: hdf5
	cargo run --release --locked -- demo

test: hdf5
	cargo test --locked

hdf5:
	@sh scripts/install-hdf5.sh
