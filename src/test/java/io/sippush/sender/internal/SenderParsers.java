package io.sippush.sender.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.message.SipRequest;

/** Opens the sender's package-private parsers to the fuzzer. */
public final class SenderParsers {
  private SenderParsers() {}

  public static void uaProf(byte[] rdf) {
    UaProf.parse(rdf);
  }

  public static void thirdPartyRegister(SipRequest register) {
    ThirdPartyRegister.read(register);
  }

  public static void survivesAnotherRestart(SavedPresence presence) {
    assertThat(SavedPresence.read(presence.write()).registration())
        .isEqualTo(presence.registration());
  }
}
