package io.sippush.e2e.interop;

import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.receiver.PushReceiver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Kamailio's real S-CSCF modules, as {@code samples/ims/run-scscf} starts them, on a free port. */
final class KamailioScscf implements AutoCloseable {
  static final String DOMAIN = "ims.example.net";
  static final String PASSWORD = "secret";

  private static final Path SAMPLES = Path.of(System.getProperty("project.root"), "samples/ims");

  private final int port = FreePorts.next();
  private final Path folder;
  private final String mode;
  private final Path criteria;
  private int serverPort;
  private Peer process;

  /**
   * Prepares it with the manual's filter criteria.
   *
   * @param mode {@code stock}, or {@code open} to admit our SUBSCRIBE and pass OPTIONS on
   * @param bodies whether the criteria keep asking for the terminal's REGISTER and its answer
   */
  KamailioScscf(Path folder, String mode, boolean bodies) throws IOException {
    this.folder = folder;
    this.mode = mode;
    String sample = Files.readString(SAMPLES.resolve("initial-filter-criteria.xml"));
    criteria =
        Files.writeString(
            folder.resolve("criteria.xml"),
            bodies ? sample : sample.replaceFirst("(?s)<Extension>.*?</Extension>", ""));
  }

  String uri() {
    return "sip:127.0.0.1:" + port;
  }

  /** The number that the stub HSS gives a user. */
  static String numberOf(String user) {
    return "tel:+1555%07d".formatted(user.chars().sum());
  }

  /** The criteria name TCP unless this is called. */
  void reachServerOver(String transport) throws IOException {
    Files.writeString(
        criteria, Files.readString(criteria).replace("transport=tcp", "transport=" + transport));
  }

  void start(int applicationServerPort) throws IOException {
    serverPort = applicationServerPort;
    process =
        new Peer(
            folder,
            List.of(
                SAMPLES.resolve("run-scscf").toString(),
                Integer.toString(port),
                Integer.toString(serverPort),
                criteria.toString(),
                mode));
    process.awaitReady(() -> process.output().contains("The S-CSCF is ready."));
  }

  /**
   * The S-CSCF refuses REGISTER until its Diameter link is open, a moment after it is connected.
   */
  static void awaitRegistration(PushReceiver terminal) {
    await()
        .atMost(Duration.ofSeconds(60))
        .pollDelay(Duration.ZERO)
        .until(() -> terminal.refresh().handle((registration, failure) -> failure == null).join());
  }

  /** It comes back with no registration and no subscription. */
  void restart() throws IOException {
    close();
    start(serverPort);
  }

  @Override
  public void close() {
    if (process != null) {
      process.close();
    }
  }
}
