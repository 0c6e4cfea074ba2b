# make                 the library and `classify`, for this computer
# make libedgeecg.a CC=arm-none-eabi-gcc AR=arm-none-eabi-ar CFLAGS="-O2 -mcpu=cortex-m4 -mfloat-abi=hard"
#
# Run `make clean` before changing the compiler or its flags.

CFLAGS ?= -O2
REQUIRED_FLAGS = -std=c99 -fno-math-errno -ffunction-sections -fdata-sections \
	-Wall -Wextra -Wpedantic -Wshadow -Werror
OBJECTS = $(patsubst %.c,%.o,$(wildcard src/*.c))

classify: classify.o libedgeecg.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -lm -o $@

libedgeecg.a: $(OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

%.o: %.c edgeecg.h $(wildcard src/*.h)
	$(CC) $(REQUIRED_FLAGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

clean:
	rm -f classify classify.o libedgeecg.a $(OBJECTS)

.PHONY: clean
