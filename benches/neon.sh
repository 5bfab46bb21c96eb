#!/bin/sh
# Runs the engine's tests for ARM's NEON on an x86 Linux machine, under QEMU. It needs Debian's
# qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross, and Rust's library for the target:
# rustup target add aarch64-unknown-linux-gnu
set -eu
cd "$(dirname "$0")/.."
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
cargo test --locked --target aarch64-unknown-linux-gnu --package cultus-engine --lib --tests "$@"
