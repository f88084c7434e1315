package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HashMap;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One answer to a relay's Digest challenge (RFC 4976 section 9.1). */
public final class DigestAuth {
  private static final Pattern PARAMETER =
      Pattern.compile("([\\w-]++) *= *(?:\"((?:[^\"\\\\]|\\\\.)*+)\"|([^\\s,]+))");
  private static final String NONCE_COUNT = "00000001";

  private final Map<String, String> challenge;
  private final String algorithm;
  private final String user;
  private final String uri;
  private final String cnonce;
  private final String secret;

  /** Throws {@link IllegalArgumentException} if the challenge is not one that we may answer. */
  public DigestAuth(String challenge, String user, String password, String uri, String cnonce) {
    this.challenge = parameters(challenge);
    this.algorithm = this.challenge.getOrDefault("algorithm", "MD5").toUpperCase(Locale.ROOT);
    if (!Text.lower(challenge).startsWith("digest ")
        || get("nonce").isEmpty()
        || !Set.of("MD5", "SHA-256").contains(algorithm)) {
      throw new IllegalArgumentException("The relay's challenge is not Digest with MD5 or SHA-256");
    }
    this.user = user;
    this.uri = uri;
    this.cnonce = cnonce;
    this.secret = hash(user, get("realm"), password);
  }

  /** Returns the value of the Authorization header. */
  public String authorization() {
    return "Digest username="
        + quote(user)
        + ", realm="
        + quote(get("realm"))
        + ", nonce="
        + quote(get("nonce"))
        + ", uri="
        + quote(uri)
        + ", response="
        + quote(response("AUTH"))
        + ", qop=auth, nc="
        + NONCE_COUNT
        + ", cnonce="
        + quote(cnonce)
        + (challenge.containsKey("algorithm") ? ", algorithm=" + algorithm : "")
        + (challenge.containsKey("opaque") ? ", opaque=" + quote(get("opaque")) : "");
  }

  /** Tells whether an Authentication-Info header holds a wrong rspauth. Kamailio sends none. */
  public boolean isContradictedBy(String authenticationInfo) {
    String proof = parameters(authenticationInfo).get("rspauth");
    return proof != null && !proof.equalsIgnoreCase(response(""));
  }

  private String response(String method) {
    return hash(secret, get("nonce"), NONCE_COUNT, cnonce, "auth", hash(method, uri));
  }

  private String get(String parameter) {
    return challenge.getOrDefault(parameter, "");
  }

  private String hash(String... fields) {
    byte[] joined = String.join(":", fields).getBytes(UTF_8);
    return HexFormat.of().formatHex(Hashes.named(algorithm).digest(joined));
  }

  private static String quote(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }

  private static Map<String, String> parameters(String header) {
    Map<String, String> found = new HashMap<>();
    for (Matcher parameter = PARAMETER.matcher(header); parameter.find(); ) {
      String quoted = parameter.group(2);
      found.put(
          Text.lower(parameter.group(1)),
          quoted == null ? parameter.group(3) : quoted.replaceAll("\\\\(.)", "$1"));
    }
    return found;
  }
}
