package io.sippush.testcore;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.Credentials;
import io.sippush.internal.sip.EndpointSettings;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.NextHop;
import io.sippush.internal.sip.NoAnswerException;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.UserAgent;
import io.sippush.internal.sip.message.MediaType;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.testcore.internal.SmsPart;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A VoLTE handset: it announces {@code +g.3gpp.smsip} and no push resource, takes SMS over IP (TS
 * 24.341), and answers 415 to any other MESSAGE. Thread-safe.
 *
 * <pre>{@code
 * try (TestHandset handset = TestHandset.register("sip:bob@example.test", core.uri())) {
 *   assertEquals("Hello", handset.next(Duration.ofSeconds(5)).orElseThrow().text());
 * }
 * }</pre>
 */
public final class TestHandset implements AutoCloseable {
  private static final String SMS = "application/vnd.3gpp.sms";
  private static final Duration REGISTRATION = Duration.ofHours(1);
  private static final int MAX_STORED = 10_000;
  private static final byte RP_ACK = 0x02;
  private static final byte RP_ERROR = 0x04;
  private static final byte RP_SMMA = 0x06;
  private static final byte MEMORY_CAPACITY_EXCEEDED = 22;

  private final String identity;
  private final SipUri core;
  private final SipEndpoint endpoint;
  private final BlockingQueue<ReceivedSms> stored = new LinkedBlockingQueue<>();

  // For the SIP thread.
  private final Map<Integer, SmsPart> parts = new TreeMap<>();
  private final String registration = Tokens.unique();
  private long sequence;
  private List<String> serviceRoute = List.of();
  private boolean memoryFull;
  private @Nullable String refusedGateway;

  private TestHandset(String identity, String core, Optional<Credentials> credentials)
      throws IOException {
    this.identity = Identity.of(identity).requestUri();
    this.core = Addresses.nextHop(core);
    EndpointSettings settings =
        new EndpointSettings("test-handset")
            .listen(Addresses.anyPort(Addresses.localToward(this.core)))
            .trusted(source -> true);
    credentials.ifPresent(settings::credentials);
    endpoint = SipEndpoint.open(settings);
    UserAgent agent = new UserAgent(endpoint, List.of());
    agent.on("MESSAGE", this::receive);
    endpoint.start(agent);
  }

  /**
   * Registers at a core, and returns once that has accepted. The registration is kept up until
   * closing.
   */
  public static TestHandset register(String identity, String core) throws IOException {
    return new TestHandset(identity, core, Optional.empty()).registered();
  }

  /** The same, for a core that asks for a password by Digest. */
  public static TestHandset register(String identity, String core, String user, String password)
      throws IOException {
    return new TestHandset(identity, core, Optional.of(new Credentials(user, password)))
        .registered();
  }

  private TestHandset registered() throws IOException {
    String failure =
        endpoint
            .loop()
            .call(() -> sendRegister(REGISTRATION))
            .thenCompose(answer -> answer)
            .handle(
                (answer, silence) ->
                    silence != null
                        ? NoAnswerException.reasonOf(silence)
                        : answer.isSuccess() ? "" : answer.startLine())
            .join();
    if (!failure.isEmpty()) {
      endpoint.close();
      throw new IOException(identity + " could not register: " + failure);
    }
    return this;
  }

  private CompletableFuture<SipResponse> sendRegister(Duration lifetime) {
    sequence += 10; // Meeting a challenge takes a number too.
    SipRequest register =
        SipRequest.of(
                "REGISTER",
                "sip:" + SipUri.parse(identity).host(),
                "<" + identity + ">;tag=" + Tokens.tag(),
                "<" + identity + ">",
                registration,
                sequence)
            .with("Contact", "<" + endpoint.listenerFor(core).uri("") + ">;+g.3gpp.smsip")
            .with("Expires", Long.toString(lifetime.toSeconds()));
    if (!lifetime.isZero()) {
      endpoint.loop().after(lifetime.dividedBy(12), () -> sendRegister(lifetime));
    }
    return endpoint
        .send(register, NextHop.of(core))
        .thenApply(
            answer -> {
              serviceRoute =
                  answer.isSuccess() ? answer.headers().list("Service-Route") : serviceRoute;
              return answer;
            });
  }

  /** The SIP addresses as bound, such as {@code udp://127.0.0.1:5080}. */
  public List<String> sipAddresses() {
    return endpoint.listeners().stream().map(listener -> listener.bound().toString()).toList();
  }

  /**
   * Takes the oldest message, if there is one in time. With 10,000 that nobody takes, its memory is
   * full.
   */
  public Optional<ReceivedSms> next(Duration patience) throws InterruptedException {
    return Optional.ofNullable(stored.poll(patience.toMillis(), TimeUnit.MILLISECONDS));
  }

  /**
   * While its memory is full it answers RP-ERROR 22. When there is room again, it says so by
   * RP-SMMA.
   */
  public void memoryFull(boolean full) {
    endpoint
        .loop()
        .call(
            () -> {
              memoryFull = full;
              if (!full && refusedGateway != null) {
                endpoint.send(message(refusedGateway, RP_SMMA, (byte) 0), NextHop.of(core));
                refusedGateway = null;
              }
              return true;
            })
        .join();
  }

  private void receive(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    if (request.contentType().map(MediaType::type).filter(SMS::equals).isEmpty()) {
      incoming.respond(request.response(415).with("Accept", SMS));
      return;
    } else if (request.headers().first("In-Reply-To").isPresent()) {
      incoming.respond(200);
      return;
    }
    SmsPart part;
    try {
      part = SmsPart.read(request.body());
    } catch (RuntimeException unreadable) {
      incoming.respond(400, "No Readable RP-DATA");
      return;
    }
    incoming.respond(200);
    String gateway =
        request.assertedIdentities().stream()
            .findFirst()
            .map(Identity::requestUri)
            .orElse(request.from().uri());
    byte reference = (byte) part.rpReference();
    SipRequest report;
    if (memoryFull || stored.size() >= MAX_STORED) {
      refusedGateway = gateway;
      report = message(gateway, RP_ERROR, reference, (byte) 1, MEMORY_CAPACITY_EXCEEDED);
    } else {
      keep(part);
      report = message(gateway, RP_ACK, reference, (byte) 0x41, (byte) 2, (byte) 0, (byte) 0);
    }
    endpoint.send(report.with("In-Reply-To", request.callId()), NextHop.of(core));
  }

  /** It puts one message together at a time, as a gateway sends them. */
  private void keep(SmsPart part) {
    parts
        .values()
        .removeIf(other -> other.series() != part.series() || other.total() != part.total());
    parts.put(part.number(), part);
    if (parts.size() == part.total()) {
      stored.add(SmsPart.join(parts.values()));
      parts.clear();
    }
  }

  /** With the identity that a P-CSCF would assert, for a core that has none before it. */
  private SipRequest message(String gateway, byte... rp) {
    SipRequest request = SipRequest.initial("MESSAGE", gateway, identity, gateway);
    return request
        .with(request.headers().addEach("Route", serviceRoute))
        .with("P-Asserted-Identity", "<" + identity + ">")
        .withBody(SMS, rp);
  }

  /** De-registers, and waits up to two seconds for the answer. */
  @Override
  public void close() {
    Threads.awaitQuietly(
        endpoint.loop().call(() -> sendRegister(Duration.ZERO)).thenCompose(answer -> answer),
        Duration.ofSeconds(2));
    endpoint.close();
  }
}
