package io.sippush.internal.server.demo;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.internal.server.PushServer;
import io.sippush.internal.server.StartupException;
import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import io.sippush.internal.server.client.Upload;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.server.config.ConfigReader;
import io.sippush.internal.wap.WspPush;
import io.sippush.testcore.TestCore;
import io.sippush.testcore.TestHandset;
import io.sippush.testcore.internal.ladder.Rung;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The script of the demo. Each claim that it prints is a check that can fail. */
public final class Demo {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final String ALICE = "sip:alice@example.test";

  /**
   * An m-notification-ind: transaction 1, MMS 1.0, personal, 30,000 bytes, kept for a day, and its
   * URL.
   */
  private static final byte[] MMS_NOTIFICATION =
      HexFormat.of()
          .parseHex(
              "8c82"
                  + "983100"
                  + "8d90"
                  + "8a80"
                  + "8e027530"
                  + "88058103015180"
                  + "83"
                  + HexFormat.of().formatHex("http://mms.example.test/1\0".getBytes(ISO_8859_1)));

  private static final String CONFIG =
      """
      data-dir: data
      resources: [mms.ua]
      ims-sms: {service-centre: "+15555550100", sender: Push}
      sip: {listen: ["udp://127.0.0.1:0", "tcp://127.0.0.1:0"], cores: "${CORE}"}
      msrp: {listen: "127.0.0.1:0"}
      api: {listen: "127.0.0.1:0"}
      content: {listen: "127.0.0.1:0"}
      admin: {listen: "127.0.0.1:0", secret: "${SECRET}"}
      initiators: [{name: demo, secret: "${SECRET}"}]
      """;

  private final Path folder;
  private final Screen screen;
  private final Recorder recorder;
  private final ApiClient api;
  private final int apiPort;
  private final Handset phone;
  private final Handset tablet;

  /** A push that was submitted. */
  private record Sent(String id, String sha256, long size) {}

  private Demo(
      Path folder,
      Screen screen,
      Recorder recorder,
      ApiClient api,
      int apiPort,
      Handset phone,
      Handset tablet) {
    this.folder = folder;
    this.screen = screen;
    this.recorder = recorder;
    this.api = api;
    this.apiPort = apiPort;
    this.phone = phone;
    this.tablet = tablet;
  }

  /**
   * Plays the demo, with the file as its large push, and returns whether every check passed.
   *
   * @param keep if present, gives the signal until which traffic goes on afterwards
   */
  public static boolean run(
      Optional<Path> file,
      Optional<Supplier<CompletableFuture<Void>>> keep,
      PrintWriter out,
      boolean colour)
      throws IOException, ConfigException, StartupException {
    Screen screen = new Screen(out, colour);
    screen.title(
        "sip-push demo",
        "A SIP core, the server and three terminals, on loopback. The traffic is real.");
    Recorder recorder = new Recorder();
    Path folder = Files.createTempDirectory("sip-push-demo");
    try (TestCore core = TestCore.builder().onPacket(recorder::fromCore).start()) {
      Config config =
          ConfigReader.parse(
              folder.resolve("demo.yaml"),
              CONFIG,
              Map.of("CORE", core.uri(), "SECRET", UUID.randomUUID().toString()));
      String sender = config.sip().identity().toString();
      try (PushServer server = PushServer.start(config, recorder::fromServer);
          ApiClient api = new ApiClient(server.apiUrl(), config.logins().get(0));
          Handset phone = new Handset("phone", core.uri(), sender, folder, recorder);
          Handset tablet = new Handset("tablet", core.uri(), sender, folder, recorder)) {
        String address = server.sender().sipAddresses().get(0);
        core.attach(sender, address);
        recorder.name(Recorder.SERVER, server.sender().sipAddresses());
        out.println();
        screen.fact("core", core.uri());
        screen.fact("server", sender + " at " + address + ", with its API at " + server.apiUrl());
        screen.fact("user", Handset.USER);
        new Demo(folder, screen, recorder, api, server.apiUrl().getPort(), phone, tablet)
            .play(file, core.uri());
        if (keep.isPresent()) {
          CompletableFuture<Void> stop = keep.get().get();
          recorder.stop();
          out.println();
          screen.fact("console", server.adminUrl() + "/#secret=" + config.logins().get(0).secret());
          screen.fact("to stop", "Ctrl-C");
          out.flush();
          Bustle.run(api, List.of(phone, tablet), core::clearTraffic, stop);
        }
      }
    } finally {
      try (Stream<Path> files = Files.walk(folder)) {
        files.sorted(Comparator.reverseOrder()).forEach(path -> path.toFile().delete());
      }
    }
    return screen.verdict();
  }

  private void play(Optional<Path> file, String core) throws IOException {
    screen.scene(
        "Registration and negotiation",
        "The core tells the server of each terminal, and the terminal asks which resources it serves.");
    boolean agreed = true;
    for (Handset handset : List.of(phone, tablet)) {
      agreed &= handset.switchOn();
      draw(handset);
    }
    screen.check(
        agreed,
        "Both terminals are registered, and have agreed on " + Handset.APP + " with the server.");

    screen.scene(
        "A small push, inline",
        "It fits in a MESSAGE of 1300 bytes, and goes to each of Bob's terminals by its GRUU.");
    Path hello = Files.writeString(folder.resolve("hello"), "Hello, Bob!");
    deliver(submit(Handset.USER, "text/plain", hello, "unconfirmed"), "pager", phone, tablet);

    screen.scene(
        "A larger push, by indirection",
        "The MESSAGE carries a URL (RFC 4483), and the tablet fetches the content from the server.");
    deliver(
        submit(tablet.gruu(), "application/octet-stream", noise(40 * 1024), "unconfirmed"),
        "indirect",
        tablet);

    screen.scene(
        "A large push, by MSRP",
        "An INVITE offers the file, the phone connects, and its REPORT confirms every byte.");
    deliver(
        submit(
            phone.gruu(),
            "application/octet-stream",
            file.isPresent() ? file.get() : noise(8 << 20),
            "confirmed"),
        "session",
        phone);

    screen.scene(
        "A push for a terminal that is offline",
        "The tablet signs off. Its push waits on disk, and goes out when the tablet is back.");
    tablet.close();
    draw(tablet);
    Sent held =
        submit(
            tablet.gruu(),
            "text/plain",
            Files.writeString(folder.resolve("held"), "Welcome back!"),
            "unconfirmed");
    JsonNode waiting = api.await(held.id(), Duration.ofMillis(300), Demo::isFinal);
    draw(tablet);
    screen.check(!isFinal(waiting), "Status: " + summary(waiting));
    tablet.switchOn();
    deliver(held, "pager", tablet);

    for (Handset handset : List.of(phone, tablet)) {
      handset
          .next(Duration.ZERO)
          .ifPresent(hash -> screen.check(false, "The " + handset.name + " got a push too many."));
    }
    notifyByImsSms(core);
  }

  private void notifyByImsSms(String core) throws IOException {
    screen.scene(
        "An MMS notification for an ordinary phone",
        "Alice's phone knows no SIP Push. It gets SMS over IP, and reports that in a MESSAGE.");
    try (TestHandset handset = TestHandset.register(ALICE, core)) {
      recorder.name("phone", handset.sipAddresses());
      screen.draw(recorder.take(apiPort, "phone"));
      Sent sent =
          submit(
              ALICE,
              "application/vnd.wap.mms-message",
              Files.write(folder.resolve("mms"), MMS_NOTIFICATION),
              "unconfirmed");
      JsonNode status = api.await(sent.id(), PATIENCE, Demo::isFinal);
      screen.draw(recorder.take(apiPort, "phone"));
      boolean whole =
          handset
              .next(Duration.ZERO)
              .filter(
                  sms ->
                      sms.port() == WspPush.PORT
                          && new String(sms.data(), ISO_8859_1)
                              .endsWith(new String(MMS_NOTIFICATION, ISO_8859_1)))
              .isPresent();
      screen.check(
          whole,
          whole
              ? "Her phone got the notification as a WAP push, as sent."
              : "Her phone did not get the notification.");
      screen.check(
          status.path("state").asText().equals("delivered")
              && status.findValuesAsText("bearer").equals(List.of("ims-sms")),
          "Status: " + summary(status));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("the demo was interrupted");
    }
  }

  private Path noise(int size) throws IOException {
    byte[] bytes = new byte[size];
    new SplittableRandom().nextBytes(bytes);
    return Files.write(folder.resolve("noise"), bytes);
  }

  private Sent submit(String to, String type, Path file, String delivery) throws IOException {
    String sha256 = Handset.sha256(Files.newInputStream(file));
    Target target =
        new Target("/v1/pushes").with("to", to).with("app", Handset.APP).with("delivery", delivery);
    return new Sent(
        api.call("POST", target, Upload.of(type, file)).path("id").asText(),
        sha256,
        Files.size(file));
  }

  private void deliver(Sent sent, String mode, Handset... handsets) {
    Duration patience = PATIENCE.plusSeconds(sent.size() >> 20);
    List<Optional<String>> hashes =
        Stream.of(handsets).map(handset -> handset.next(patience)).toList();
    api.await(sent.id(), PATIENCE, Demo::isFinal);
    draw(handsets[0]);
    for (int i = 0; i < handsets.length; i++) {
      boolean same = hashes.get(i).equals(Optional.of(sent.sha256()));
      String got =
          hashes
              .get(i)
              .map(hash -> Rung.size(sent.size()) + " with SHA-256 " + hash.substring(0, 16) + "…")
              .orElse("nothing");
      screen.check(
          same,
          "The "
              + handsets[i].name
              + " got "
              + got
              + (same ? ", as sent." : "; sent was " + sent.sha256().substring(0, 16) + "…"));
    }
    JsonNode status = api.await(sent.id(), Duration.ZERO, Demo::isFinal);
    JsonNode attempts = status.at("/recipients/0/attempts");
    String used = attempts.path(attempts.size() - 1).path("mode").asText();
    boolean delivered = status.path("state").asText().equals("delivered");
    screen.check(
        delivered && used.equals(mode),
        "Status: "
            + summary(status)
            + (used.equals(mode) ? "" : " The mode was not " + mode + "."));
  }

  private void draw(Handset addressee) {
    screen.draw(recorder.take(apiPort, addressee.name));
  }

  private static boolean isFinal(JsonNode push) {
    return !push.path("state").asText().equals("pending");
  }

  private static String summary(JsonNode push) {
    return push.path("state").asText() + ". " + push.at("/recipients/0/detail").asText();
  }
}
