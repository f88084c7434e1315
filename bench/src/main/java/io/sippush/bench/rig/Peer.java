package io.sippush.bench.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A running Kamailio or Kannel, configured from {@code bench/peers}. */
public record Peer(int port, List<Child> processes) {
  /** Where Kannel sends connectionless pushes. It has no setting for another port. */
  private static final int WAP_PUSH_PORT = 2948;

  /** A core that answers 200 to everything, over UDP and TCP. */
  public static Peer answeringCore(Rig rig) throws IOException {
    int port = rig.port();
    return kamailio(rig, port, rig.configure("answer.cfg", Map.of("PORT", port)));
  }

  public static Peer kamailioWithSqlite(Rig rig, Peer core) throws IOException {
    int port = rig.port();
    Path database = rig.folder("kamailio").resolve("push.db");
    rig.start(
            "sqlite3",
            database.toString(),
            "PRAGMA journal_mode = WAL; CREATE TABLE push (recipient TEXT, content TEXT)")
        .finish(Duration.ofSeconds(30));
    return kamailio(
        rig,
        port,
        rig.configure(
            "sqlite-gateway.cfg", Map.of("PORT", port, "CORE", core.port, "DATABASE", database)));
  }

  private static Peer kamailio(Rig rig, int port, Path config) throws IOException {
    String runtime = rig.folder("kamailio").toString();
    // The default allocator took a quarter of a processor here once its memory had fragmented.
    Child process =
        rig.start(
            "kamailio",
            "-DD",
            "-x",
            "tlsf",
            "-X",
            "tlsf",
            "-m",
            "1024",
            "-Y",
            runtime,
            "-f",
            config.toString());
    return new Peer(port, List.of(process.awaitPort(port)));
  }

  /** Starts Kannel's PPG, and terminals that hand on each datagram that it sends. */
  public static Peer kannel(Rig rig, Consumer<String> terminals) throws IOException {
    // Each recipient is another address in 127.0.0.0/8, and only the wildcard takes them all.
    DatagramSocket socket = rig.own(new DatagramSocket(WAP_PUSH_PORT));
    socket.setReceiveBufferSize(4 << 20);
    Time.inBackground(
        () -> {
          DatagramPacket packet = new DatagramPacket(new byte[2048], 2048);
          while (true) {
            socket.receive(packet);
            if (packet.getAddress().isLoopbackAddress()) {
              terminals.accept(new String(packet.getData(), 0, packet.getLength(), ISO_8859_1));
            }
          }
        });
    int port = rig.port();
    int box = rig.port();
    String config =
        rig.configure("kannel.conf", Map.of("PORT", port, "BOX", box, "ADMIN", rig.port()))
            .toString();
    Child bearerbox = rig.start("bearerbox", "-v", "4", config).awaitPort(box);
    return new Peer(
        port, List.of(bearerbox, rig.start("wapbox", "-v", "4", config).awaitPort(port)));
  }

  public Duration cpu() {
    return processes.stream().map(Child::cpu).reduce(Duration.ZERO, Duration::plus);
  }
}
