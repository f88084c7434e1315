package io.sippush.bench.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.util.function.BiConsumer;

/**
 * A SIP connection that does as little as it can, since it shares the processors with the server.
 * It reads only the spelling that the server writes.
 */
final class Link implements Closeable {
  private final Socket socket;
  private final OutputStream out;

  Link(Socket socket) throws IOException {
    this.socket = socket;
    socket.setTcpNoDelay(true);
    out = new BufferedOutputStream(socket.getOutputStream(), 1 << 16);
  }

  /** Hands on each message until the connection ends, and flushes after each read. */
  void read(BiConsumer<Link, String> handler) throws IOException {
    InputStream in = socket.getInputStream();
    byte[] block = new byte[1 << 16];
    String rest = "";
    for (int length = in.read(block); length >= 0; length = in.read(block)) {
      String text = rest + new String(block, 0, length, ISO_8859_1);
      int start = 0;
      for (int end = endOf(text, 0); end > 0; start = end, end = endOf(text, start)) {
        if (text.charAt(start) != '\r') {
          handler.accept(this, text.substring(start, end));
        }
      }
      rest = text.substring(start);
      flush();
    }
  }

  /** Where the message or keep-alive at an index ends, or -1 if it is not whole yet. */
  private static int endOf(String text, int start) {
    int head = text.indexOf("\r\n\r\n", start);
    if (head < 0) {
      return -1;
    }
    // Content-Length is the last field.
    int body =
        head == start ? 0 : Integer.parseInt(text, text.lastIndexOf(' ', head) + 1, head, 10);
    return head + 4 + body <= text.length() ? head + 4 + body : -1;
  }

  static String field(String message, String name) {
    int start = message.indexOf("\n" + name + ": ") + name.length() + 3;
    return message.substring(start, message.indexOf('\r', start));
  }

  /** Answers 200, with these fields besides the mandatory ones. */
  void accept(String request, String tag, String fields) {
    answer("200 OK", request, tag, fields);
  }

  void answer(String status, String request, String tag, String fields) {
    String to = field(request, "To");
    write(
        "SIP/2.0 "
            + status
            + "\r\nVia: "
            + field(request, "Via")
            + "\r\nFrom: "
            + field(request, "From")
            + "\r\nTo: "
            + (to.contains(";tag=") ? to : to + ";tag=" + tag)
            + "\r\nCall-ID: "
            + field(request, "Call-ID")
            + "\r\nCSeq: "
            + field(request, "CSeq")
            + "\r\n"
            + fields,
        "");
  }

  void write(String head, String body) {
    try {
      out.write(
          (head + "Content-Length: " + body.length() + "\r\n\r\n" + body).getBytes(ISO_8859_1));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void flush() throws IOException {
    out.flush();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
