package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sippush.testcore.internal.ladder.Message;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.time.Duration;
import java.util.Optional;

/** One MSRP connection. */
final class MsrpLink {
  /** Closed when the connection is. */
  final Mailbox<Frame> frames = new Mailbox<>();

  final Socket socket;
  private final Transcript transcript;

  MsrpLink(Socket socket, Scope scope, Transcript transcript) {
    this.socket = socket;
    this.transcript = transcript;
    scope.spawn(
        () -> {
          try (socket) {
            InputStream in = new BufferedInputStream(socket.getInputStream());
            for (Optional<Frame> next = Frame.read(in); next.isPresent(); next = Frame.read(in)) {
              transcript.add(
                  false, Message.Protocol.MSRP, next.get().text(), next.get().body().length(), "");
              frames.put(next.get());
            }
          } finally {
            frames.close();
          }
        });
  }

  void send(Frame frame) {
    transcript.add(true, Message.Protocol.MSRP, frame.text(), frame.body().length(), "");
    try {
      socket.getOutputStream().write(frame.text().getBytes(ISO_8859_1));
    } catch (IOException e) {
      Scope.release(socket);
    }
  }

  /**
   * The next frame of a kind. One that cannot be read stands in for it, and is judged in its place.
   */
  Optional<Frame> next(String kind, Duration timeout) {
    return frames.take(frame -> frame.is(kind) || frame.isMalformed(), timeout);
  }

  Optional<Frame> request(Frame request, Duration timeout) {
    send(request);
    return frames.take(frame -> frame.id().equals(request.id()) || frame.isMalformed(), timeout);
  }
}
