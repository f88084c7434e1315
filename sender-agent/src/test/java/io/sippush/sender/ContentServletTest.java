package io.sippush.sender;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.Raw;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ContentServletTest extends SenderFixture {
  private static final String ETAG = "\"87acec17cd9dcd20a716cc2cf67417b71c8a7016\"";

  private final HttpClient http = HttpClient.newHttpClient();
  private final AtomicInteger fetched = new AtomicInteger();
  private String url;

  @BeforeEach
  void host() throws IOException {
    restart(builder -> builder.contentListen("127.0.0.1:0").settings.contentUrl = null);
    url = host(Content.of("text/plain", "0123456789".getBytes(UTF_8)));
  }

  private String host(Content content) {
    sender.send(
        Push.to(BOB)
            .app("mms.ua")
            .content(content)
            .mode(Mode.INDIRECT)
            .ttl(Duration.ofMinutes(1))
            .onFetched(fetched::incrementAndGet)
            .build());
    Raw message = core.take("MESSAGE");
    message.respond("200 OK");
    return message.find("URL=\"(http[^\"]+)");
  }

  private HttpResponse<String> ask(String method, String... headers) throws Exception {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url)).method(method, HttpRequest.BodyPublishers.noBody());
    return http.send(
        (headers.length == 0 ? request : request.headers(headers)).build(),
        HttpResponse.BodyHandlers.ofString());
  }

  @Test
  void getGivesTheContentAndHeadOnlyItsHeaders() throws Exception {
    HttpResponse<String> head = ask("HEAD");
    assertThat(head.body()).isEmpty();
    assertThat(head.headers().map())
        .containsEntry("content-length", List.of("10"))
        .containsEntry("etag", List.of(ETAG))
        .containsEntry("content-type", List.of("text/plain"));
    assertThat(fetched).hasValue(0);

    assertThat(ask("GET").body()).isEqualTo("0123456789");
    await().untilAsserted(() -> assertThat(fetched).hasValue(1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      bytes=2-4     | 206 | 234        | bytes 2-4/10
      bytes=7-      | 206 | 789        | bytes 7-9/10
      bytes=-2      | 206 | 89         | bytes 8-9/10
      bytes=8-99    | 206 | 89         | bytes 8-9/10
      bytes=10-     | 416 | ''         | bytes */10
      bytes=-0      | 416 | ''         | bytes */10
      bytes=4-2     | 200 | 0123456789 |
      bytes=0-1,3-4 | 200 | 0123456789 |
      """)
  void oneRangeIsServed(String range, int status, String body, String contentRange)
      throws Exception {
    HttpResponse<String> response = ask("GET", "Range", range);
    assertThat(response.statusCode()).isEqualTo(status);
    assertThat(response.body()).isEqualTo(body);
    assertThat(response.headers().firstValue("Content-Range"))
        .isEqualTo(Optional.ofNullable(contentRange));
  }

  @Test
  void conditionsGoByTheEntityTag() throws Exception {
    assertThat(ask("GET", "If-None-Match", ETAG).statusCode()).isEqualTo(304);
    assertThat(ask("GET", "If-Match", "\"other\"").statusCode()).isEqualTo(412);
    assertThat(ask("GET", "Range", "bytes=0-0", "If-Range", ETAG).statusCode()).isEqualTo(206);
    assertThat(ask("GET", "Range", "bytes=0-0", "If-Range", "\"other\"").statusCode())
        .isEqualTo(200);
    assertThat(ask("DELETE").statusCode()).isEqualTo(405);
  }

  @Test
  void aUrlEndsAtItsExpirationAndAGuessFindsNothing() throws Exception {
    clock.advance(59);
    assertThat(ask("GET").statusCode()).isEqualTo(200);
    clock.advance(1);
    assertThat(ask("GET").statusCode()).isEqualTo(404);
    url = sender.contentUrl() + "/" + "0".repeat(32);
    assertThat(ask("GET").statusCode()).isEqualTo(404);
  }

  @Test
  void aLargeFileIsStreamedAndOneThatHasGoneIsNotFound(@TempDir Path folder) throws Exception {
    Path file = Files.writeString(folder.resolve("large"), "0123456789".repeat(1_000_000));
    url = host(Content.of("text/plain", file));
    assertThat(ask("GET", "Range", "bytes=5-").body().equals(Files.readString(file).substring(5)))
        .isTrue();
    Files.delete(file);
    assertThat(ask("GET").statusCode()).isEqualTo(404);
  }
}
