package io.sippush.sender.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

import io.sippush.internal.sip.testing.Certificates;
import io.sippush.internal.sip.testing.RawPeer;
import java.net.Socket;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import javax.net.SocketFactory;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A listener that has room for two connections. */
class ConnectionCapTest {
  private static final Duration LONG = Duration.ofMinutes(5);

  private final Server server = new Server();
  private final HttpConfiguration http = new HttpConfiguration();
  private final Semaphore opened = new Semaphore(0);
  private final BlockingQueue<Runnable> unanswered = new LinkedBlockingQueue<>();
  private final List<Socket> sockets = new ArrayList<>();
  private ServerConnector connector;

  @TempDir static Path keys;

  private void listen(SSLContext context, Duration silence) throws Exception {
    SslContextFactory.Server tls = null;
    if (context != null) {
      tls = new SslContextFactory.Server();
      tls.setSslContext(context);
      http.addCustomizer(new SecureRequestCustomizer(false));
    }
    connector =
        new ServerConnector(
            server,
            0,
            1,
            AbstractConnectionFactory.getFactories(tls, new HttpConnectionFactory(http)));
    connector.setHost("127.0.0.1");
    server.addConnector(connector);
    ConnectionCap.install(connector, http, 2, silence);
    connector.addBean(
        new Connection.Listener() {
          @Override
          public void onOpened(Connection connection) {
            opened.release(connection instanceof SslConnection ? 0 : 1);
          }
        });
    server.setHandler(
        new Handler.Abstract() {
          /** Answers when the test says so, and then reads the body to its end. */
          @Override
          public boolean handle(Request request, Response response, Callback callback) {
            Callback read = Callback.from(() -> Content.Source.consumeAll(request, callback));
            return unanswered.add(() -> response.write(true, null, read));
          }
        });
    server.start();
  }

  @AfterEach
  void stop() throws Exception {
    for (Socket socket : sockets) {
      socket.close();
    }
    server.stop();
  }

  private Socket connect(SocketFactory factory) throws Exception {
    Socket socket = factory.createSocket("127.0.0.1", connector.getLocalPort());
    sockets.add(socket);
    socket.setSoTimeout(20_000);
    opened.acquire();
    return socket;
  }

  private Socket connect() throws Exception {
    return connect(SocketFactory.getDefault());
  }

  /** Sends a head whose body never comes, and gives what answers it. */
  private Runnable post(Socket socket) throws InterruptedException {
    RawPeer.write(socket, "POST / HTTP/1.1\r\nHost: psa.test\r\nContent-Length: 9\r\n\r\n");
    return unanswered.take();
  }

  @Test
  void aSilentConnectionIsClosed() throws Exception {
    listen(null, Duration.ofMillis(100));

    assertThat(connect().getInputStream().read()).isEqualTo(-1);
  }

  @Test
  void aConnectionThatHasItsAnswerGivesWayThoughItsBodyStillDrips() throws Exception {
    listen(null, LONG);
    Socket dripping = connect();
    post(dripping).run();
    assertThat(dripping.getInputStream().readNBytes(12)).asString().isEqualTo("HTTP/1.1 200");
    post(connect());

    connect();

    assertThatNoException().isThrownBy(dripping.getInputStream()::readAllBytes);
  }

  @Test
  void aRequestBeingServedOverTlsOutlastsAFlood() throws Exception {
    KeyStore.PrivateKeyEntry identity = Certificates.create(keys, "psa.test");
    SSLContext context = Certificates.context(identity, identity);
    listen(context, LONG);
    Socket served = connect(context.getSocketFactory());
    Runnable answer = post(served);

    Socket idle = connect();
    connect();
    connect();
    answer.run();

    assertThat(served.getInputStream().readNBytes(12)).asString().isEqualTo("HTTP/1.1 200");
    assertThatNoException().isThrownBy(idle.getInputStream()::readAllBytes);
  }
}
