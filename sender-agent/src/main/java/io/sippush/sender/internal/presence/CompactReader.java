package io.sippush.sender.internal.presence;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads what {@link CompactWriter} writes. */
final class CompactReader {
  /** Some 35,000 years: no real time is further away, and no sum of two overflows. */
  private static final long LONGEST = 1L << 40;

  private final ByteBuffer bytes;

  CompactReader(ByteBuffer bytes) {
    this.bytes = bytes;
  }

  boolean hasMore() {
    return bytes.hasRemaining();
  }

  long number() {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE - 1; shift += 7) {
      byte next = bytes.get();
      value |= (next & 0x7FL) << shift;
      if (next >= 0) {
        return value;
      }
    }
    throw new IllegalArgumentException(SavedPresence.DAMAGED);
  }

  long time() {
    return checked(number());
  }

  long time(long base) {
    long coded = number();
    if (coded < 2) {
      return coded == 0 ? 0 : Long.MAX_VALUE;
    }
    return checked(base + (((coded - 2) >>> 1) ^ -((coded - 2) & 1)));
  }

  private static long checked(long time) {
    if (time < 0 || time > LONGEST) {
      throw new IllegalArgumentException(SavedPresence.DAMAGED);
    }
    return time;
  }

  String text() {
    return maybe().orElseThrow();
  }

  Optional<String> maybe() {
    return likely(null);
  }

  Optional<String> likely(@Nullable String likely) {
    long length = number() - 2;
    if (length < 0) {
      return length == -1 ? Optional.ofNullable(likely) : Optional.empty();
    }
    byte[] utf8 = new byte[(int) Math.min(length, bytes.capacity() + 1L)];
    bytes.get(utf8);
    return Optional.of(new String(utf8, UTF_8));
  }

  <T> List<T> list(Supplier<T> each) {
    List<T> values = new ArrayList<>(2);
    for (long left = number(); left > 0; left--) {
      values.add(each.get());
    }
    return values;
  }
}
