package io.sippush.sender.internal.presence;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes the elements of {@link SavedPresence}.
 *
 * <pre>
 * list(x) = number(count) x*
 * maybe   = number(0) / text
 * text    = number(bytes + 2) UTF-8 / number(1), which stands for the likely value
 * number  = seven bits to a byte, low bits first, the top bit set on all but the last
 * </pre>
 */
final class CompactWriter {
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);

  void number(long value) {
    long rest = value;
    for (; rest >= 0x80; rest >>>= 7) {
      bytes.write((int) rest | 0x80);
    }
    bytes.write((int) rest);
  }

  /** One number, with the first flag in its lowest bit. */
  void flags(boolean... flags) {
    long bits = 0;
    for (int i = 0; i < flags.length; i++) {
      bits |= flags[i] ? 1L << i : 0;
    }
    number(bits);
  }

  void time(long time, long base) {
    long distance = time - base;
    number(time == 0 ? 0 : time == Long.MAX_VALUE ? 1 : 2 + ((distance << 1) ^ (distance >> 63)));
  }

  void text(@Nullable Object value) {
    byte[] utf8 = value == null ? new byte[0] : value.toString().getBytes(UTF_8);
    number(value == null ? 0 : utf8.length + 2);
    bytes.writeBytes(utf8);
  }

  void likely(@Nullable Object value, @Nullable Object likely) {
    if (value != null && likely != null && value.toString().equals(likely.toString())) {
      number(1);
    } else {
      text(value);
    }
  }

  <T> void list(List<T> values, Consumer<T> each) {
    number(values.size());
    values.forEach(each);
  }

  byte[] toBytes() {
    return bytes.toByteArray();
  }
}
