package io.sippush.testcore.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.NextHop;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.Tokens;
import java.io.ByteArrayOutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Tells the application servers of registrations (TS 24.229 5.4.1.7). */
final class ThirdPartyRegistration {
  private final SipEndpoint endpoint;
  private final CoreSettings settings;
  private final Map<Identity, SipUri> servers;

  /** By user, the last in line: one at a time, so that they arrive in order. */
  private final Map<String, CompletableFuture<?>> inFlight = new HashMap<>();

  ThirdPartyRegistration(
      SipEndpoint endpoint, CoreSettings settings, Map<Identity, SipUri> servers) {
    this.endpoint = endpoint;
    this.settings = settings;
    this.servers = servers;
  }

  /**
   * Sends the user's expiry, enclosing the terminal's REGISTER and its answer if there were any.
   */
  void send(Identity user, long expires, List<SipMessage> enclosed) {
    for (SipUri server : servers.values()) {
      SipRequest bare =
          SipRequest.initial(
                  "REGISTER", server.toString(), "sip:scscf." + settings.domain(), user.toString())
              .with("Contact", "<" + endpoint.listenerFor(server).uri("") + ">")
              .with("Expires", Long.toString(expires));
      String boundary = Tokens.unique();
      SipRequest register =
          enclosed.isEmpty()
              ? bare
              : bare.withBody(
                  "multipart/mixed;boundary=" + boundary, multipart(enclosed, boundary));
      String line = server + " " + user;
      CompletableFuture<?> sent =
          inFlight
              .getOrDefault(line, CompletableFuture.completedFuture(true))
              .thenCompose(done -> endpoint.send(register, NextHop.of(server)))
              .handle((response, failure) -> true);
      inFlight.put(line, sent);
      sent.thenRun(() -> inFlight.remove(line, sent));
    }
  }

  private static byte[] multipart(List<SipMessage> messages, String boundary) {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    for (SipMessage message : messages) {
      body.writeBytes(("--" + boundary + "\r\nContent-Type: message/sip\r\n\r\n").getBytes(UTF_8));
      body.writeBytes(message.encode());
      body.writeBytes("\r\n".getBytes(UTF_8));
    }
    body.writeBytes(("--" + boundary + "--\r\n").getBytes(UTF_8));
    return body.toByteArray();
  }
}
