#!/bin/sh
# sh cached_cc.sh FOLDER COMPILER ARGUMENT...
# Compiles each object once: FOLDER keeps it under a checksum of the flags and the preprocessed source.
folder=$1 compiler=$2
shift 2
case " $* " in *" -c "*) ;; *) exec "$compiler" "$@" ;; esac
for argument; do
    shift
    if [ "$previous" = -o ]; then
        object=$argument
    elif [ "$argument" != -o ]; then
        set -- "$@" "$argument"
        case $argument in -I* | *.c | *.o | *.obj | *.d) ;; *) flags="$flags $argument" ;; esac
    fi
    previous=$argument
done
kept=$folder/$({ echo "$compiler $flags" && "$compiler" "$@" -E -P; } | cksum | tr ' ' -).o
if [ ! -f "$kept" ]; then
    "$compiler" "$@" -o "$kept.$$" && mv "$kept.$$" "$kept" || exit
fi
cp "$kept" "$object"
