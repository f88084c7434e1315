package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sippush.testcore.internal.ladder.Message;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Serves what the target should fetch, and fetches what it offers. */
final class Web {
  private static final int MAX_BODY = 1 << 20;

  private final Map<String, Page> pages = new ConcurrentHashMap<>();
  private final Mailbox<String> fetched = new Mailbox<>();
  private final Transcript transcript;
  private final String base;

  record Page(int status, String type, String body) implements Wire {
    @Override
    public String text() {
      return "HTTP/1.1 "
          + status
          + "\r\nContent-Type: "
          + type
          + "\r\nContent-Length: "
          + body.length()
          + "\r\nConnection: close\r\n\r\n"
          + body;
    }
  }

  Web(InetAddress host, Scope scope, Transcript transcript) throws IOException {
    this.transcript = transcript;
    ServerSocket server = scope.own(new ServerSocket(0, 16, host));
    base = "http://" + Endpoint.hostPort(host, server.getLocalPort());
    scope.accept(server, socket -> scope.spawn(() -> answer(socket)));
  }

  private void answer(Socket socket) throws IOException {
    try (socket) {
      // An HTTP request is framed as a SIP message is.
      Optional<Sip> request = Sip.read(new BufferedInputStream(socket.getInputStream()));
      if (request.isPresent()) {
        String url =
            request.get().uri().startsWith("/") ? base + request.get().uri() : request.get().uri();
        Page page = pages.getOrDefault(url, new Page(404, "text/plain", ""));
        boolean get = request.get().is("GET");
        transcript.add(false, Message.Protocol.HTTP, request.get().text(), 0, "");
        transcript.add(true, Message.Protocol.HTTP, page.text(), page.body().length(), "");
        socket
            .getOutputStream()
            .write(
                page.text()
                    .substring(0, page.text().length() - (get ? 0 : page.body().length()))
                    .getBytes(ISO_8859_1));
        if (get) {
          fetched.put(url);
        }
      }
    }
  }

  /** Gives a URL that nobody can have cached. */
  String publish(String type, String body) {
    String url = base + "/" + Text.unique();
    pages.put(url, new Page(200, type, body));
    return url;
  }

  boolean isFetched(String url, Duration timeout) {
    return fetched.take(url::equals, timeout).isPresent();
  }

  Page get(URI url, Duration timeout) throws IOException {
    transcript.add(true, Message.Protocol.HTTP, "GET " + url, 0, "");
    Page page = call(url, Map.of(), Optional.empty(), timeout);
    transcript.add(false, Message.Protocol.HTTP, page.text(), page.body().length(), "");
    return page;
  }

  /** A GET, or a POST if there is a body. Redirects are not followed. */
  static Page call(URI url, Map<String, String> headers, Optional<String> body, Duration timeout)
      throws IOException {
    long deadline = System.nanoTime() + timeout.toNanos();
    HttpURLConnection http = (HttpURLConnection) url.toURL().openConnection(Proxy.NO_PROXY);
    try {
      http.setInstanceFollowRedirects(false);
      http.setConnectTimeout((int) timeout.toMillis());
      http.setReadTimeout((int) timeout.toMillis());
      http.setRequestProperty("Accept", "*/*");
      http.setRequestProperty("Connection", "close");
      headers.forEach(http::setRequestProperty);
      if (body.isPresent()) {
        http.setDoOutput(true);
        http.getOutputStream().write(body.get().getBytes(ISO_8859_1));
      }
      int status = http.getResponseCode();
      InputStream in = status < 400 ? http.getInputStream() : http.getErrorStream();
      StringBuilder text = new StringBuilder();
      for (int c = in == null ? -1 : in.read(); in != null && c >= 0; c = in.read()) {
        if (text.length() == MAX_BODY || deadline - System.nanoTime() < 0) {
          throw new IOException("the answer is over 1 MiB, or took over " + Text.time(timeout));
        }
        text.append((char) c);
      }
      return new Page(status, String.valueOf(http.getContentType()), text.toString());
    } finally {
      http.disconnect();
    }
  }
}
