package io.sippush.gruu;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;

class PlainIdentityTest {
  /** A leading space takes the text past the short cut. */
  @Property(seed = "1", tries = 3000)
  void theShortCutAgreesWithTheParser(
      @ForAll @Chars({'a', 'B', '1', '.', '-', '_', '+', '@', ':'}) @StringLength(max = 3)
          String user,
      @ForAll @Chars({'a', 'B', '1', '.', '-', '_', '+', '@', ':'}) @StringLength(max = 3)
          String host) {
    String uri = "sip:" + user + "@" + host;
    assertThat(read(uri)).isEqualTo(read(" " + uri));
  }

  private static Optional<Identity> read(String text) {
    try {
      return Optional.of(Identity.of(text));
    } catch (IllegalArgumentException refused) {
      return Optional.empty();
    }
  }
}
