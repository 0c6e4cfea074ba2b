#!/usr/bin/env bash
# Does edgeecg_lite on 32-bit Arm give the beats and episodes of the full package here? Runs it under qemu-user.
#
#     firmware_bench/firmware/armhf.sh WORK_FOLDER [RECORD...]
#
# Needs Debian with qemu-user, gcc-arm-linux-gnueabihf and libc6-dev-armhf-cross, and edgeecg installed. Debian's
# armhf Python is unpacked into WORK_FOLDER, once. The default record is the demo's.
set -euo pipefail
project=$(realpath "$(dirname "$0")/../..")
work=$(realpath -m "${1:?give a folder to work in}")
shift
records=("$@")
[[ $# -gt 0 ]] || records=("$project/edgeecg/demo/mitdb208.hea")

source "$project/firmware_bench/firmware/debian_arm.sh"
[[ -d $work/root ]] || unpack_debian "$work" armhf python3

python -m edgeecg firmware --out "$work/ecg" >/dev/null

# 32-bit Raspberry Pi OS builds for the Pi Zero's Armv6 on every Pi, and Debian for Armv7.
for target in "-march=armv6+fp -marm" "-march=armv7-a+fp -mthumb"; do
    echo "$target"
    make -s -C "$work/ecg" clean
    make -s -C "$work/ecg" CC=arm-linux-gnueabihf-gcc AR=arm-linux-gnueabihf-ar CFLAGS="-O2 $target"
    # The Cortex-A7 is the Pi 2's core. -S keeps out all but the standard library.
    python "$project/firmware_bench/firmware/lite_agreement.py" "$work/ecg" "${records[@]}" \
        --python "qemu-arm -cpu cortex-a7 -L '$work/root' '$work/root/usr/bin/python3' -S"
done
