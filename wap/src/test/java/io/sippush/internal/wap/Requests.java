package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;

/** Builds requests. A MIME body is a string whose characters are its bytes. */
final class Requests {
  static final String MULTIPART = "multipart/related; boundary=frontier; type=\"application/xml\"";
  static final String ADDRESS =
      "<address address-value='WAPPUSH=+15555550100/TYPE=PLMN@ppg.test'/>";
  static final String CONTROL = push("", ADDRESS);
  static final Instant NOW = Instant.parse("2030-01-02T03:04:05.678Z");
  static final PapWriter WRITER = new PapWriter("ppg", Optional.empty());

  private Requests() {}

  static String doctype(String version, String subset) {
    return "<!DOCTYPE pap PUBLIC '-//WAPFORUM//DTD PAP %s//EN' 'pap.dtd' [%s]>"
        .formatted(version, subset);
  }

  static String push(String attributes, String children) {
    return "<pap><push-message push-id='p1' "
        + attributes
        + ">"
        + children
        + "</push-message></pap>";
  }

  static String mime(String control, String... laterParts) {
    StringBuilder body =
        new StringBuilder("--frontier\r\nContent-Type: application/xml\r\n\r\n" + control);
    Stream.of(laterParts).forEach(part -> body.append("\r\n--frontier\r\n").append(part));
    return body + "\r\n--frontier--\r\n";
  }

  static InputStream bytes(String body) {
    return new ByteArrayInputStream(body.getBytes(ISO_8859_1));
  }

  static PapRequest.Push readMime(String body) throws IOException {
    return (PapRequest.Push) PapReader.read(MULTIPART, bytes(body));
  }

  static PapRequest.Push readPush(String control) throws IOException {
    return readMime(mime(control, "Content-Type: text/plain\r\n\r\nhello"));
  }

  static String content(PapRequest.Push push) throws IOException {
    return new String(push.content().body().readAllBytes(), ISO_8859_1);
  }

  static PapException refused(String control) {
    return refusedMime(mime(control, "\r\nhello"));
  }

  static PapException refusedMime(String body) {
    PapException fault =
        catchThrowableOfType(
            PapException.class,
            () -> {
              PapRequest.Push push = readMime(body);
              content(push);
              push.content().finish();
            });
    assertThat(fault).as("the refusal").isNotNull();
    return fault;
  }

  /** The message inside {@code pap}, as the JDK's own parser reads it. */
  static Element message(Entity entity) throws Exception {
    DocumentBuilderFactory factory = DocumentBuilderFactory.newDefaultInstance();
    factory.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
    Element root =
        factory
            .newDocumentBuilder()
            .parse(new ByteArrayInputStream(entity.body()))
            .getDocumentElement();
    return (Element) root.getElementsByTagName("*").item(0);
  }
}
