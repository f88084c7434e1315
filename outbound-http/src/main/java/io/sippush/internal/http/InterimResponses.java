package io.sippush.internal.http;

import org.eclipse.jetty.client.EarlyHintsProtocolHandler;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.client.Response;

/** Passes over any interim response (RFC 9110 15.2). Jetty does so only for those it knows. */
final class InterimResponses extends EarlyHintsProtocolHandler {
  @Override
  public boolean accept(Request request, Response response) {
    return response.getStatus() >= 103 && response.getStatus() < 200;
  }
}
