#!/usr/bin/env bash
# Does the Python device half give the same labels on 64-bit Arm? Runs it under qemu-user, and compares.
#
#     firmware_bench/firmware/aarch64.sh WORK_FOLDER [RECORD...]
#
# Needs Debian 12 with qemu-user, and edgeecg installed. Debian's arm64 Python and the aarch64 wheels are
# unpacked into WORK_FOLDER, once; the system is not changed. The default record is the demo's.
set -euo pipefail
project=$(realpath "$(dirname "$0")/../..")
work=$(realpath -m "${1:?give a folder to work in}")
shift
records=("$@")
[[ $# -gt 0 ]] || records=("$project/edgeecg/demo/mitdb208.hea")

source "$project/firmware_bench/firmware/debian_arm.sh"

unpack_wheels() {
    local platforms=(--platform manylinux2014_aarch64)
    for glibc in {17..36}; do
        platforms+=(--platform "manylinux_2_${glibc}_aarch64")
    done
    python -m pip install --quiet --no-compile --only-binary :all: --python-version 3.11 "${platforms[@]}" \
        --target "$work/wheels" "$project"
}

# LiteRT reads /proc/cpuinfo to choose its kernels, and crashes on the x86 one that QEMU 7 passes through.
describe_processor() {
    mkdir -p "$work/root/proc"
    for ((core = 0; core < $(nproc --all); core++)); do
        printf '%s\t: %s\n' processor $core Features "fp asimd evtstrm crc32 cpuid" "CPU implementer" 0x41 \
            "CPU architecture" 8 "CPU variant" 0x0 "CPU part" 0xd03 "CPU revision" 4
        echo
    done >"$work/root/proc/cpuinfo"
}

[[ -d $work/root ]] || unpack_debian "$work" arm64 python3.11 libstdc++6
[[ -d $work/wheels ]] || unpack_wheels
describe_processor

rm -rf "$work/native" "$work/arm"
python -m edgeecg classify "${records[@]}" --out "$work/native" >/dev/null
PYTHONPATH="$project:$work/wheels" NUMBA_CACHE_DIR="$work/numba" NUMBA_CPU_NAME=cortex-a53 NUMBA_CPU_FEATURES=+neon \
    qemu-aarch64 -cpu cortex-a53 -L "$work/root" "$work/root/usr/bin/python3.11" \
    -m edgeecg classify "${records[@]}" --out "$work/arm" >/dev/null

for native in "$work"/native/*.beats.csv; do
    name=$(basename "$native")
    # The columns are sample, time, label and confidence.
    awk -F, -v name="$name" '
        FNR == 1 { next }
        NR == FNR { label[$1] = $3; here++; next }
        { there++; same += label[$1] == $3 }
        END { printf "%s: %d beats here, %d on aarch64, %d with the same sample and label\n", name, here, there, same }
    ' "$native" "$work/arm/$name"
done
