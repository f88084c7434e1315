package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.HexFormat;
import java.util.stream.Collectors;

/**
 * Answers a receiver's REGISTER: with a Digest challenge if there is a password, and with GRUUs.
 */
final class Registrar {
  private static final int HOUR = 3600;

  private final Settings settings;
  private final String nonce = Text.unique();
  private final long firstLifetime;
  private boolean granted;

  Registrar(Settings settings) {
    this.settings = settings;
    firstLifetime =
        settings.selects(RegistrationCases.REFRESH)
            ? Math.max(2, 2 * settings.silence.toSeconds())
            : HOUR;
  }

  /** Short, so that a refresh can be seen. */
  Duration firstLifetime() {
    return Duration.ofSeconds(firstLifetime);
  }

  static boolean removes(Sip register) {
    String own = register.value("Contact").raw("expires");
    return Sip.number(own.isEmpty() ? register.get("Expires") : own) == 0;
  }

  static boolean asksForGruu(Sip register) {
    return register.fields().lists("Supported", "gruu")
        && !register.value("Contact").raw("+sip.instance").isEmpty();
  }

  String publicGruu(Sip register) {
    return settings.user
        + ";gr="
        + register.value("Contact").raw("+sip.instance").replaceAll("[^\\w:.-]", "");
  }

  /** Whether it gets a 200 and is about a binding; a query is not. */
  boolean accepts(Sip register) {
    return register.is("REGISTER") && !register.get("Contact").isEmpty() && !isChallenged(register);
  }

  private boolean isChallenged(Sip register) {
    return settings.password.isPresent() && !credentials(register).unquoted("nonce").equals(nonce);
  }

  /** A wrong password is let in, so that one case fails and the rest can run. */
  synchronized Sip answer(Sip register) {
    if (isChallenged(register)) {
      return register
          .response(401, "Unauthorized")
          .with(
              "WWW-Authenticate",
              "Digest realm=\""
                  + settings.domain()
                  + "\", nonce=\""
                  + nonce
                  + "\", algorithm=MD5, qop=\"auth\"");
    }
    Sip ok = register.response(200, "OK");
    if (!accepts(register) || removes(register)) {
      return ok;
    }
    long asked = Sip.number(register.get("Expires"));
    long lifetime = Math.min(granted ? HOUR : firstLifetime, asked > 0 ? asked : HOUR);
    granted = true;
    String gruus =
        asksForGruu(register)
            ? ";pub-gruu=\""
                + publicGruu(register)
                + "\";temp-gruu=\"sip:tgruu."
                + nonce
                + "@"
                + settings.domain()
                + ";gr\""
            : "";
    String contact =
        Value.split(register.fields().list("Contact").get(0), ';').stream()
            .filter(part -> !part.matches("(?i)(expires|pub-gruu|temp-gruu)\\s*=.*"))
            .collect(Collectors.joining(";"));
    return ok.with("Contact", contact + gruus + ";expires=" + lifetime);
  }

  /** RFC 3261 22.4. */
  boolean provesPassword(Sip register, String password) {
    Value given = credentials(register);
    String secret =
        md5(
            given.unquoted("username"),
            settings.domain(),
            new String(password.getBytes(UTF_8), ISO_8859_1));
    String request = md5("REGISTER", given.unquoted("uri"));
    String expected =
        given.raw("qop").isEmpty()
            ? md5(secret, nonce, request)
            : md5(secret, nonce, given.unquoted("nc"), given.unquoted("cnonce"), "auth", request);
    return given.unquoted("response").equals(expected);
  }

  private static Value credentials(Sip register) {
    return Value.read(
        "Digest;"
            + String.join(
                ";", Value.split(register.get("Authorization").replaceFirst("^\\S+", ""), ',')));
  }

  static String md5(String... parts) {
    return HexFormat.of().formatHex(Text.digest("MD5", String.join(":", parts)));
  }
}
