package io.sippush.internal.wap;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** A connectionless push (Po-Unit-Push). */
public record WspPush(
    ApplicationId application, String contentType, Map<String, String> headers, byte[] body) {
  /** The WDP port of connectionless, non-secure push. */
  public static final int PORT = 2948;

  private static final int PUSH = 0x06;

  /**
   * The same push with its document as WBXML (PPG 5.1.2.1.1.1). Other content is left alone, as is
   * a provisioning document with a MAC, which holds for these very bytes.
   */
  public WspPush compiled() throws TransformationException {
    MediaType type = MediaType.parse(contentType);
    Optional<WbxmlLanguage> language = WbxmlLanguages.of(type.type());
    if (language.isEmpty()
        || type.parameter("mac").isPresent()
        || headers.keySet().stream().anyMatch("Content-Encoding"::equalsIgnoreCase)) {
      return this;
    }
    Map<String, String> revised = new LinkedHashMap<>(headers);
    revised.keySet().removeIf("Content-MD5"::equalsIgnoreCase);
    return new WspPush(
        application,
        language.get().binaryType()
            + type.parameter("sec").map(method -> "; sec=" + method).orElse(""),
        revised,
        Wbxml.compile(language.get(), body, type.parameter("charset")));
  }

  /** The PDU. The low octet of the transaction id is used. */
  public byte[] encode(int transactionId) {
    WspOutput head = new WspOutput();
    WspHeaders.contentType(head, MediaType.parse(contentType));
    WspHeaders.applicationId(head, application);
    headers.forEach((name, value) -> WspHeaders.header(head, name, value));
    return new WspOutput()
        .octet(transactionId)
        .octet(PUSH)
        .counted(head.bytes())
        .octets(body)
        .bytes();
  }
}
