package io.sippush.sender.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.RequestAuthorship;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.presence.PresenceTransition;
import io.sippush.sender.internal.presence.SavedPresence;
import io.sippush.sender.internal.presence.UserPresence;

/** Opens the sender's package-private parsers to the fuzzer. */
public final class SenderParsers {
  private SenderParsers() {}

  public static void uaProf(byte[] rdf) {
    UaProf.parse(rdf);
  }

  public static void thirdPartyRegister(SipRequest register) {
    register
        .to()
        .identity()
        .ifPresent(
            user ->
                new ThirdPartyRegisterReader(register)
                    .news(user, RequestAuthorship.TRUSTED_PEER)
                    .ifPresent(
                        news ->
                            survivesAnotherRestart(
                                PresenceTransition.of(news, 1_900_000_000, any -> null).user())));
  }

  public static void survivesAnotherRestart(UserPresence user) {
    assertThat(SavedPresence.read(SavedPresence.write(user))).isEqualTo(user);
  }
}
