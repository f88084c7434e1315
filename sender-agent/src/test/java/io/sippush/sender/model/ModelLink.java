package io.sippush.sender.model;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sippush.internal.sip.testing.Raw;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.function.Consumer;

/**
 * The core's end of one TCP connection to the sender. It has no thread: it reads only when told to
 * settle, so a seed always gives the same run.
 */
public final class ModelLink implements AutoCloseable {
  private static final int QUIET_ROUNDS = 3;

  private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
  private final StringBuilder outgoing = new StringBuilder();
  private Socket socket;
  private BufferedReader in;
  private int count;

  public ModelLink() throws IOException {
    listener.setSoTimeout(20_000);
  }

  public String uri() {
    return "sip:127.0.0.1:" + listener.getLocalPort() + ";transport=tcp";
  }

  /** Waits for the sender to connect. */
  public void accept() throws IOException {
    socket = listener.accept();
    socket.setSoTimeout(20_000);
    socket.setTcpNoDelay(true);
    in = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
  }

  /** Sends a request, with the core's Via on top of any in the headers. */
  void request(String method, String headers, String body) {
    outgoing.append(
        method
            + " sip:psa@example.test SIP/2.0\r\nVia: SIP/2.0/TCP 127.0.0.1:"
            + listener.getLocalPort()
            + ";branch=z9hG4bK"
            + ++count
            + "\r\n"
            + headers
            + (headers.contains("Call-ID: ")
                ? ""
                : "From: <sip:core>;tag=c\r\nCall-ID: " + count + "\r\nCSeq: 1 " + method + "\r\n")
            + "Content-Length: "
            + body.length()
            + "\r\n\r\n"
            + body);
  }

  /** Hands over the sender's requests until it has nothing more to do. */
  public void settle(Consumer<Raw> requests) throws IOException {
    for (int quiet = 0; quiet < QUIET_ROUNDS; quiet++) {
      request("OPTIONS", "To: <sip:psa@example.test>\r\n", "");
      String ping = Integer.toString(count);
      socket.getOutputStream().write(outgoing.toString().getBytes(ISO_8859_1));
      outgoing.setLength(0);
      for (Raw next = read(); !ping.equals(next.header("Call-ID")); next = read()) {
        if (!next.text().startsWith("SIP/2.0")) {
          requests.accept(next);
          quiet = -1;
        }
      }
    }
  }

  private Raw read() throws IOException {
    StringBuilder text = new StringBuilder();
    int length = 0;
    for (String line = in.readLine(); !line.isEmpty(); line = in.readLine()) {
      text.append(line).append("\r\n");
      length = line.startsWith("Content-Length: ") ? Integer.parseInt(line.substring(16)) : length;
    }
    in.skip(length);
    return new Raw(text + "\r\n", "TCP", outgoing::append);
  }

  @Override
  public void close() throws IOException {
    listener.close();
    if (socket != null) {
      socket.close();
    }
  }
}
