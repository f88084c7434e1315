package io.sippush.internal.sip.message;

import io.sippush.gruu.internal.Binding;
import java.time.Duration;

/** The CSeq header field (RFC 3261 20.16). */
public record CSeq(long number, String method) {

  static CSeq parse(String value) {
    int space = value.replace('\t', ' ').indexOf(' ');
    Duration number =
        Binding.seconds(value.substring(0, Math.max(space, 0)))
            .orElseThrow(() -> new IllegalArgumentException("Malformed CSeq"));
    return new CSeq(number.toSeconds(), value.substring(space).strip());
  }

  @Override
  public String toString() {
    return number + " " + method;
  }
}
