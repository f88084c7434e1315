package io.sippush.bench.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** HTTP requests that push 200 bytes to each of 10,000 recipients in turn. */
public final class Workload {
  public static final int RECIPIENTS = 10_000;
  public static final String PAP_TYPE =
      "multipart/related; boundary=bench-pap; type=\"application/xml\"";

  private static final int CONTENT_BYTES = 200;
  private static final String ID = "#".repeat(16);
  private static final String STAMP = "due=";
  private static final String PAP =
      """
      --bench-pap
      Content-Type: application/xml

      <?xml version="1.0"?>
      <!DOCTYPE pap PUBLIC "-//WAPFORUM//DTD PAP 1.0//EN" "http://www.wapforum.org/DTD/pap_1.0.dtd">
      <pap>
        <push-message push-id="%s@bench.example.test">
          <address address-value='WAPPUSH=%s@ppg.example.test'/>
          <quality-of-service delivery-method="unconfirmed"/>
        </push-message>
      </pap>
      --bench-pap
      Content-Type: text/plain
      X-Wap-Application-Id: x-wap-application:wml.ua

      %s
      --bench-pap--"""
          .replace("\n", "\r\n");

  private static final AtomicLong IDS = new AtomicLong();

  /** A request, and where its push-id and its time go. REST has no push-id. */
  private record Template(byte[] bytes, int id, int due) {}

  private final List<String> requests;
  private final List<Template> templates;

  private Workload(IntFunction<String> request) {
    requests = IntStream.range(0, RECIPIENTS).mapToObj(request).toList();
    templates =
        requests.stream()
            .map(
                text ->
                    new Template(
                        text.getBytes(ISO_8859_1),
                        text.indexOf(ID),
                        text.lastIndexOf(STAMP) + STAMP.length()))
            .toList();
  }

  /** PAP for SIP users. */
  public static Workload pap() {
    return pap(Workload::papAddress);
  }

  /** PAP for Kannel, which sends to an IP address. */
  public static Workload papByIp() {
    return pap(n -> "127.1." + n / 250 + "." + (n % 250 + 1) + "/TYPE=IPv4");
  }

  private static Workload pap(IntFunction<String> address) {
    return new Workload(n -> post("/pap", PAP_TYPE, papBody(address.apply(n))));
  }

  public static Workload rest() {
    return new Workload(n -> post("/v1/pushes?app=wml.ua&to=" + user(n), "text/plain", content(0)));
  }

  /**
   * REST from an initiator, to a recipient of its own each time, whose name begins with the prefix.
   */
  public static Workload restToEveryone(String initiator, String prefix) {
    String request =
        post(
            initiator,
            "/v1/pushes?app=wml.ua&to=sip:" + prefix + ID + "@example.test",
            "text/plain",
            content(0));
    return new Workload(n -> request);
  }

  /** REST to so many of the 10,000 recipients at once. */
  public static Workload restToMany(int addresses) {
    return new Workload(
        n ->
            post(
                IntStream.range(0, addresses)
                    .mapToObj(i -> user((n * addresses + i) % RECIPIENTS))
                    .collect(Collectors.joining("&to=", "/v1/pushes?app=wml.ua&to=", "")),
                "text/plain",
                content(0)));
  }

  /** The number in the name of a recipient of {@link #restToEveryone}. */
  public static long numberOf(String message) {
    int at = message.indexOf('@');
    return HexFormat.fromHexDigitsToLong(message, at - ID.length(), at);
  }

  public static String user(int number) {
    return "sip:user" + number + "@example.test";
  }

  public static String papAddress(int number) {
    return "sip%3Auser" + number + "%40example.test/TYPE=URI";
  }

  public static String papBody(String address) {
    return PAP.formatted(ID, address, content(0));
  }

  /** Content that says when its submission was due, by {@link System#nanoTime}. */
  public static String content(long due) {
    String stamp = STAMP + HexFormat.of().toHexDigits(due);
    return stamp + "x".repeat(CONTENT_BYTES - stamp.length());
  }

  /** The time in the content that a message carries. */
  public static long dueOf(String message) {
    int start = message.lastIndexOf(STAMP) + STAMP.length();
    return HexFormat.fromHexDigitsToLong(message, start, start + 16);
  }

  private static String post(String target, String type, String body) {
    return post("bulk", target, type, body);
  }

  private static String post(String initiator, String target, String type, String body) {
    return String.join(
        "\r\n",
        "POST " + target + " HTTP/1.1",
        "Host: 127.0.0.1",
        "Authorization: " + Server.authorization(initiator),
        "Content-Type: " + type,
        "Content-Length: " + body.length(),
        "",
        body);
  }

  /** Makes the buffer hold the next request, with a push-id of its own. */
  void next(long due, ByteBuffer request) {
    long id = IDS.incrementAndGet();
    Template template = templates.get((int) (id % RECIPIENTS));
    request.clear().put(template.bytes()).flip();
    if (template.id() >= 0) {
      request.put(template.id(), hex(id));
    }
    request.put(template.due(), hex(due));
  }

  private static byte[] hex(long number) {
    return HexFormat.of().toHexDigits(number).getBytes(ISO_8859_1);
  }

  /** What {@code wrk} counted. */
  public record Tally(long accepted, long failed, double seconds) {}

  /** Has {@code wrk} submit as fast as the answers come. */
  public Tally wrk(Rig rig, int port, int connections, int seconds) throws IOException {
    Path file = rig.folder("wrk").resolve("requests");
    Files.writeString(file, String.join("\0", requests) + "\0", ISO_8859_1);
    String output =
        rig.start(
                "wrk",
                "-t1",
                "-c" + connections,
                "-d" + seconds,
                "--timeout=30",
                "--script=" + Rig.ROOT.resolve("bench/peers/submit.lua"),
                "http://127.0.0.1:" + port,
                "--",
                file.toString(),
                Long.toString(IDS.getAndAdd(1L << 28)))
            .finish(Duration.ofSeconds(seconds + 60L));
    String[] words = output.substring(output.lastIndexOf("result ")).strip().split(" ");
    return new Tally(
        Long.parseLong(words[1]), Long.parseLong(words[2]), Long.parseLong(words[3]) / 1e6);
  }
}
