package io.sippush.msrp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A peer that a test scripts byte by byte. It shares no code with the product. */
final class RawPeer implements AutoCloseable {
  static final String URI = "msrp://peer.example.test:7654/peer1;tcp";

  record Seen(String id, String subject, List<String> headers, String body, char flag) {
    String header(String name) {
      return headers.stream()
          .filter(line -> line.startsWith(name + ": "))
          .map(line -> line.substring(name.length() + 2))
          .findFirst()
          .orElse("");
    }
  }

  private final Socket socket;
  private final InputStream in;
  private int transactions;
  String toPath = "";
  String fromPath = URI;

  RawPeer(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(60_000);
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
  }

  static RawPeer connect(MsrpEndpoint endpoint, String toPath) throws IOException {
    Socket socket = new Socket();
    socket.setReceiveBufferSize(64 * 1024);
    socket.connect(endpoint.localAddress().orElseThrow());
    RawPeer peer = new RawPeer(socket);
    peer.toPath = toPath;
    return peer;
  }

  static ServerSocket listen() throws IOException {
    ServerSocket server = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
    server.setSoTimeout(60_000);
    return server;
  }

  void write(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
  }

  /** Sends a request; a null body makes it bodiless. */
  String request(String method, String body, char flag, String... headers) throws IOException {
    String id = "raw" + ++transactions;
    write(
        head(id, method, toPath, headers)
            + (body == null ? "" : "\r\n" + body + "\r\n")
            + "-------"
            + id
            + flag
            + "\r\n");
    return id;
  }

  /** Sends an empty SEND and returns the status of its response. */
  int bind() throws IOException {
    return status(request("SEND", null, '$', "Message-ID: bind", "Byte-Range: 1-0/0"));
  }

  /** Sends a chunk of a text message and returns the status of its response. */
  int chunk(String range, String body, char flag) throws IOException {
    return status(
        request(
            "SEND",
            body,
            flag,
            "Message-ID: m001",
            "Byte-Range: " + range,
            "Success-Report: yes",
            "Content-Type: text/plain"));
  }

  /** Reads the next frame, which must be the response to this transaction. */
  int status(String id) throws IOException {
    Seen response = read();
    assertThat(response.id()).isEqualTo(id);
    return Integer.parseInt(response.subject().substring(0, 3));
  }

  void respond(Seen request, String status, String... headers) throws IOException {
    write(
        head(request.id(), status, request.header("From-Path"), headers)
            + "-------"
            + request.id()
            + "$\r\n");
  }

  void report(Seen send, String range, String status) throws IOException {
    request(
        "REPORT",
        null,
        '$',
        "Message-ID: " + send.header("Message-ID"),
        "Byte-Range: " + range,
        "Status: 000 " + status);
  }

  /** Writes a frame that another peer has read, in one piece. */
  Seen forward(Seen frame) throws IOException {
    String body = frame.body().isEmpty() ? "" : "\r\n" + frame.body() + "\r\n";
    write(
        "MSRP "
            + frame.id()
            + " "
            + frame.subject()
            + "\r\n"
            + String.join("\r\n", frame.headers())
            + "\r\n"
            + body
            + "-------"
            + frame.id()
            + frame.flag()
            + "\r\n");
    return frame;
  }

  private String head(String id, String subject, String to, String... headers) {
    return "MSRP "
        + id
        + " "
        + subject
        + "\r\nTo-Path: "
        + to
        + "\r\nFrom-Path: "
        + fromPath
        + "\r\n"
        + Stream.of(headers).map(line -> line + "\r\n").collect(Collectors.joining());
  }

  Seen read() throws IOException {
    return readBody(readHead());
  }

  /** Reads up to the body. The flag is a space if a body follows. */
  Seen readHead() throws IOException {
    String[] start = line().strip().split(" ", 3);
    assertThat(start[0]).isEqualTo("MSRP");
    List<String> headers = new ArrayList<>();
    String line = line().strip();
    for (; !line.isEmpty() && !line.startsWith("-------" + start[1]); line = line().strip()) {
      headers.add(line);
    }
    return new Seen(
        start[1], start[2], headers, "", line.isEmpty() ? ' ' : line.charAt(line.length() - 1));
  }

  Seen readBody(Seen head) throws IOException {
    if (head.flag() != ' ') {
      return head;
    }
    String end = "-------" + head.id();
    StringBuilder body = new StringBuilder();
    String line = line();
    for (; !line.startsWith(end); line = line()) {
      body.append(line);
    }
    return new Seen(
        head.id(),
        head.subject(),
        head.headers(),
        body.substring(0, body.length() - 2),
        line.charAt(end.length()));
  }

  /** Reads and accepts chunks up to the last one. */
  List<Seen> readMessage() throws IOException {
    List<Seen> chunks = new ArrayList<>();
    do {
      chunks.add(read());
      respond(chunks.get(chunks.size() - 1), "200 OK");
    } while (chunks.get(chunks.size() - 1).flag() == '+');
    return chunks;
  }

  boolean isClosedByPeer() throws IOException {
    try {
      return in.read() < 0;
    } catch (SocketException reset) {
      return true;
    }
  }

  private String line() throws IOException {
    StringBuilder line = new StringBuilder();
    while (line.length() < 2
        || line.charAt(line.length() - 1) != '\n'
        || line.charAt(line.length() - 2) != '\r') {
      int next = in.read();
      if (next < 0) {
        throw new EOFException();
      }
      line.append((char) next);
    }
    return line.toString();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
