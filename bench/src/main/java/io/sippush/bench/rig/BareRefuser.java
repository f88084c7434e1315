package io.sippush.bench.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;

/** Answers each read with 503 and looks at nothing, so no server can refuse for less. */
public final class BareRefuser implements Closeable {
  private static final byte[] REFUSAL =
      "HTTP/1.1 503 Service Unavailable\r\nRetry-After: 1\r\nContent-Length: 0\r\n\r\n"
          .getBytes(ISO_8859_1);
  private static final int ACCEPT_QUEUE = 4096;

  private final Selector selector = Selector.open();
  private final ServerSocketChannel listener = ServerSocketChannel.open();
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(16 * 1024);

  /** Listens on a free port. */
  public BareRefuser() throws IOException {
    listener.bind(new InetSocketAddress(Rig.LOOPBACK, 0), ACCEPT_QUEUE).configureBlocking(false);
    listener.register(selector, SelectionKey.OP_ACCEPT);
    Time.inBackground(
        () -> {
          while (true) {
            selector.select(this::serve);
          }
        });
  }

  public int port() {
    return listener.socket().getLocalPort();
  }

  private void serve(SelectionKey key) {
    try {
      if (!(key.channel() instanceof SocketChannel channel)) {
        listener
            .accept()
            .setOption(StandardSocketOptions.TCP_NODELAY, true)
            .configureBlocking(false)
            .register(selector, SelectionKey.OP_READ);
      } else if (channel.read(buffer.clear()) < 0) {
        channel.close();
      } else {
        channel.write(buffer.clear().put(REFUSAL).flip());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    try (listener) {
      selector.close();
    }
  }
}
