package io.sippush.internal.sip;

import io.sippush.internal.sip.message.ContentCoding;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The user agent core: the checks of RFC 3261 8.2, then dispatch by method or by session. */
public final class UserAgent implements RequestHandler {
  private static final List<String> SESSION_METHODS =
      List.of("INVITE", "ACK", "CANCEL", "BYE", "UPDATE");
  private static final Set<String> KNOWN_METHODS =
      Set.of(
          "INFO",
          "MESSAGE",
          "NOTIFY",
          "OPTIONS",
          "PRACK",
          "PUBLISH",
          "REFER",
          "REGISTER",
          "SUBSCRIBE");
  private static final Set<String> SCHEMES = Set.of("sip", "sips", "tel");

  private final SipEndpoint endpoint;
  private final List<String> supported;
  private final Map<String, Consumer<IncomingRequest>> handlers = new LinkedHashMap<>();
  private final Map<String, InviteSession> sessions = new HashMap<>();
  private final Set<String> ongoing = new HashSet<>();

  /** Makes a user agent that understands these option tags. */
  public UserAgent(SipEndpoint endpoint, List<String> supported) {
    this.endpoint = endpoint;
    this.supported = List.copyOf(supported);
  }

  /** Sets the handler for a method. Requests inside a session go to the session instead. */
  public void on(String method, Consumer<IncomingRequest> handler) {
    handlers.put(method, handler);
  }

  public SipEndpoint endpoint() {
    return endpoint;
  }

  /** The value of Allow. */
  public String allow() {
    return Stream.concat(SESSION_METHODS.stream(), handlers.keySet().stream())
        .distinct()
        .collect(Collectors.joining(", "));
  }

  /** The value of Supported. */
  public String supported() {
    return String.join(", ", supported);
  }

  @Override
  public void request(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    List<String> unsupported =
        request.headers().list("Require").stream()
            .filter(tag -> supported.stream().noneMatch(tag::equalsIgnoreCase))
            .toList();
    if (!handlers.containsKey(request.method()) && !SESSION_METHODS.contains(request.method())) {
      incoming.respond(
          request
              .response(KNOWN_METHODS.contains(request.method()) ? 405 : 501)
              .with("Allow", allow()));
    } else if (!SCHEMES.contains(
        request.uri().substring(0, request.uri().indexOf(':')).toLowerCase(Locale.ROOT))) {
      incoming.respond(416);
    } else if (!unsupported.isEmpty()) {
      incoming.respond(request.response(420).with("Unsupported", String.join(", ", unsupported)));
    } else if (isMerged(incoming)) {
      incoming.respond(482);
    } else if (decode(incoming)) {
      dispatch(incoming);
    }
  }

  /** 8.2.3. False if the request has been refused. */
  private static boolean decode(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    try {
      incoming.decoded(ContentCoding.decoded(request));
      return true;
    } catch (MalformedMessageException e) {
      // A registration is news even without its body.
      if (request.is("REGISTER")) {
        incoming.decoded(
            new SipRequest("REGISTER", request.uri(), request.headers(), SipMessage.NO_BODY));
        return true;
      }
      incoming.respond(e.response().orElseThrow().with("Accept-Encoding", ContentCoding.ACCEPTED));
      return false;
    }
  }

  /** 8.2.2.2: the same request, come by a second path while we still work on the first. */
  private boolean isMerged(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    if (request.to().tag().isPresent()) {
      return false;
    }
    String key = request.callId() + " " + request.from().tag().orElse("") + " " + request.cseq();
    if (!ongoing.add(key)) {
      return true;
    }
    incoming
        .answered()
        .thenAccept(
            response -> {
              if (request.is("INVITE") && response.isSuccess()) {
                endpoint.loop().after(endpoint.transactionTimeout(), () -> ongoing.remove(key));
              } else {
                ongoing.remove(key);
              }
            });
    return false;
  }

  private void dispatch(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    boolean initialInvite = request.is("INVITE") && request.to().tag().isEmpty();
    if (initialInvite || !SESSION_METHODS.contains(request.method())) {
      handlers.getOrDefault(request.method(), unwanted -> unwanted.respond(403)).accept(incoming);
      return;
    }
    InviteSession session = sessions.get(Dialog.idOf(request));
    if (session == null) {
      incoming.respond(481);
    } else {
      session.receive(incoming);
    }
  }

  @Override
  public void ack(SipRequest ack) {
    InviteSession session = sessions.get(Dialog.idOf(ack));
    if (session != null) {
      session.acknowledged(ack);
    }
  }

  /** Ends every session, and tells when the peers have answered. */
  public CompletableFuture<Void> endSessions() {
    return CompletableFuture.allOf(
        List.copyOf(sessions.values()).stream()
            .map(InviteSession::bye)
            .toArray(CompletableFuture<?>[]::new));
  }

  public int sessionCount() {
    return sessions.size();
  }

  Map<String, InviteSession> sessions() {
    return sessions;
  }
}
