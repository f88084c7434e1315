package io.sippush.internal.server.http;

import io.sippush.sender.WireEvent;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Shows the start line of each request and response. Queries and headers may hold secrets. */
public final class HttpTap extends Handler.Wrapper {
  private final Consumer<WireEvent> observer;

  public HttpTap(Handler handler, Consumer<WireEvent> observer) {
    super(handler);
    this.observer = observer;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws Exception {
    show(
        request,
        false,
        request.getMethod() + " " + request.getHttpURI().getPath(),
        request.getLength());
    Response watched =
        new Response.Wrapper(request, response) {
          @Override
          public void write(boolean last, ByteBuffer bytes, Callback written) {
            if (!isCommitted()) {
              int status = getStatus() == 0 ? 200 : getStatus();
              show(
                  request,
                  true,
                  status + " " + HttpStatus.getMessage(status),
                  getHeaders().getLongField("Content-Length"));
            }
            super.write(last, bytes, written);
          }
        };
    return super.handle(request, watched, callback);
  }

  private void show(Request request, boolean sent, String line, long size) {
    observer.accept(
        new WireEvent(
            sent,
            "http",
            (InetSocketAddress) request.getConnectionMetaData().getLocalSocketAddress(),
            (InetSocketAddress) request.getConnectionMetaData().getRemoteSocketAddress(),
            line,
            Math.max(0, size)));
  }
}
