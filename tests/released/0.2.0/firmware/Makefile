# make                 the library, `classify` and what edgeecg_lite.py loads, for this computer
# make libedgeecg.a CC=arm-none-eabi-gcc AR=arm-none-eabi-ar CFLAGS="-O2 -mcpu=cortex-m4 -mfloat-abi=hard"
#
# Run `make clean` before changing the compiler or its flags, and after moving the folder to another computer.

CFLAGS ?= -O2
REQUIRED_FLAGS = -std=c99 -fno-math-errno -ffunction-sections -fdata-sections \
	-Wall -Wextra -Wpedantic -Wshadow -Werror
OBJECTS = $(patsubst %.c,%.o,$(wildcard src/*.c))

# Bare metal has no shared libraries, and a static build wants none.
TARGET_WORDS := $(subst -, ,$(shell $(CC) $(CFLAGS) -dumpmachine 2>/dev/null))
ifneq ($(filter linux darwin% macos% freebsd% netbsd% openbsd%,$(TARGET_WORDS)),)
ifeq ($(filter -static% --static -fno-pic -fno-PIC -fno-pie -fno-PIE,$(CC) $(CFLAGS) $(LDFLAGS)),)
REQUIRED_FLAGS += -fPIC
SHARED = libedgeecg_lite.so
endif
endif

all: classify $(SHARED)

classify: classify.o libedgeecg.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -lm -o $@

libedgeecg.a: $(OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

# Not libedgeecg.so, which -ledgeecg would take in place of the archive.
libedgeecg_lite.so: edgeecg_lite.o $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared $^ -lm -o $@

%.o: %.c edgeecg.h $(wildcard src/*.h)
	$(CC) $(REQUIRED_FLAGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

clean:
	rm -f classify classify.o edgeecg_lite.o libedgeecg.a libedgeecg_lite.so $(OBJECTS)

.PHONY: all clean
