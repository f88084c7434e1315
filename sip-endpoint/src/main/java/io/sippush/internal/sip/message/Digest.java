package io.sippush.internal.sip.message;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Digest authentication (RFC 3261 22.4, RFC 8760), for the side that asks and the side that
 * answers.
 */
public final class Digest {
  private Digest() {}

  /** The parameters of a Digest challenge or credentials; empty for another scheme. */
  public static Optional<Parameters> parse(String value) {
    return value.regionMatches(true, 0, "Digest ", 0, 7)
        ? Optional.of(Parameters.parse(value.substring(7), ','))
        : Optional.empty();
  }

  /** Whether we can answer the challenge. */
  public static boolean isSupported(Parameters challenge) {
    return challenge.has("nonce")
        && hashName(challenge).isPresent()
        && (!challenge.has("qop") || qop(challenge).isPresent());
  }

  /** The value of an Authorization or Proxy-Authorization field for the request. */
  public static String credentials(
      Parameters challenge, String user, String password, SipRequest request, int nonceCount) {
    Parameters given =
        Parameters.NONE
            .with("username", HeaderText.quote(user))
            .with("realm", HeaderText.quote(challenge.get("realm").orElse("")))
            .with("nonce", HeaderText.quote(challenge.get("nonce").orElse("")))
            .with("uri", HeaderText.quote(request.uri()))
            .with("algorithm", challenge.get("algorithm").orElse("MD5"));
    if (qop(challenge).isPresent()) {
      given =
          given
              .with("qop", qop(challenge).get())
              .with("nc", HexFormat.of().toHexDigits(nonceCount))
              .with("cnonce", HeaderText.quote(Tokens.unique()));
    }
    if (challenge.has("opaque")) {
      given = given.with("opaque", HeaderText.quote(challenge.get("opaque").orElseThrow()));
    }
    return given
        .with("response", HeaderText.quote(response(given, password, request)))
        .all()
        .stream()
        .map(parameter -> parameter.name() + "=" + parameter.raw())
        .collect(Collectors.joining(", ", "Digest ", ""));
  }

  /** Whether the credentials prove the password. The caller judges the nonce. */
  public static boolean verify(Parameters credentials, String password, SipRequest request) {
    return hashName(credentials).isPresent()
        && MessageDigest.isEqual(
            response(credentials, password, request).getBytes(UTF_8),
            credentials.get("response").orElse("").getBytes(UTF_8));
  }

  private static String response(Parameters given, String password, SipRequest request) {
    String hash = hashName(given).orElseThrow();
    UnaryOperator<String> field = name -> given.get(name).orElse("");
    String ha1 = hash(hash, field.apply("username"), field.apply("realm"), password);
    if (field.apply("algorithm").toLowerCase(Locale.ROOT).endsWith("-sess")) {
      ha1 = hash(hash, ha1, field.apply("nonce"), field.apply("cnonce"));
    }
    String ha2 =
        field.apply("qop").equals("auth-int")
            ? hash(hash, request.method(), field.apply("uri"), hex(hash, request.body()))
            : hash(hash, request.method(), field.apply("uri"));
    return given.has("qop")
        ? hash(
            hash,
            ha1,
            field.apply("nonce"),
            field.apply("nc"),
            field.apply("cnonce"),
            field.apply("qop"),
            ha2)
        : hash(hash, ha1, field.apply("nonce"), ha2);
  }

  private static Optional<String> qop(Parameters challenge) {
    List<String> offered =
        HeaderText.split(challenge.get("qop").orElse("").toLowerCase(Locale.ROOT), ',');
    return Stream.of("auth", "auth-int").filter(offered::contains).findFirst();
  }

  private static Optional<String> hashName(Parameters parameters) {
    return switch (parameters.get("algorithm").orElse("MD5").toUpperCase(Locale.ROOT)) {
      case "MD5", "MD5-SESS" -> Optional.of("MD5");
      case "SHA-256", "SHA-256-SESS" -> Optional.of("SHA-256");
      case "SHA-512-256", "SHA-512-256-SESS" -> Optional.of("SHA-512/256");
      default -> Optional.empty();
    };
  }

  private static String hash(String name, String... parts) {
    return hex(name, String.join(":", parts).getBytes(UTF_8));
  }

  private static String hex(String name, byte[] data) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance(name).digest(data));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("this JVM lacks " + name, e);
    }
  }
}
