// Package pi tests the unmodified arm64 binary on a Raspberry Pi 3 that QEMU
// emulates, under Debian's kernel and systemd. The guest has the kernel's own I²C,
// GPIO and serial devices. The host plays the radios, and reads the GPIO registers
// from outside.
//
// The tests need a Debian 12 host with these packages:
//
//	qemu-system-arm gcc-aarch64-linux-gnu make cpio device-tree-compiler
//
// They fetch the guest's packages from the host's apt sources, and keep the built
// guest in the user's cache folder. The guest is slow, so no test asserts a time.
package pi
