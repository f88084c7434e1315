package io.sippush.internal.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A bearer whose attempts the test answers, one by one or by rule. */
final class ScriptedBearer implements Bearer {
  static final Report DELIVERED =
      report(new Report.Delivered(Evidence.TERMINAL, null), "delivered", "200 OK", true);
  static final Report BUSY =
      report(new Report.Retry(Duration.ZERO), "deferred", "503 Service Unavailable", false);
  static final Report LOST = report(new Report.Retry(Duration.ZERO), "failed", "no answer", true);
  static final Report NOT_THERE =
      report(new Report.Unavailable(false), "unavailable", "480 Temporarily Unavailable", false);

  /** One attempt. */
  record Call(Parcel parcel, CompletableFuture<Report> report) {
    String text() {
      return new String(((Content.Inline) parcel.content()).bytes(), UTF_8);
    }

    void answer(Report outcome) {
      report.complete(outcome);
    }
  }

  final BlockingQueue<Call> calls = new LinkedBlockingQueue<>();
  final Set<Recipient> away = ConcurrentHashMap.newKeySet();
  final Map<Recipient, List<Recipient>> aliases = new ConcurrentHashMap<>();
  final List<String> restored = new CopyOnWriteArrayList<>();
  volatile Consumer<Call> script = call -> {};
  volatile CoreState core = CoreState.UNLIMITED;
  volatile Set<PushResource> notTaken = Set.of();
  volatile Consumer<Call> onWithdraw = call -> {};
  private volatile Consumer<News> listener = news -> {};

  private final Runnable awaitTurn;

  ScriptedBearer(Runnable awaitTurn) {
    this.awaitTurn = awaitTurn;
  }

  static Report report(
      Report.Verdict verdict, String outcome, String detail, boolean mayHaveArrived) {
    return new Report(
        verdict,
        detail,
        mayHaveArrived,
        List.of(
            new Report.Leg(
                "sip", "sip:bob@example.test;gr=1", "pager", "call-1", outcome, detail, "icid-1")));
  }

  Call take() throws InterruptedException {
    Call call = requireNonNull(calls.poll(20, TimeUnit.SECONDS), "nothing was sent");
    // Once the gateway is listening, an answer reaches it before whatever the test does next.
    awaitTurn.run();
    return call;
  }

  /** Delivers the next attempts, and gives their texts. */
  List<String> deliver(int count) throws InterruptedException {
    List<String> texts = new ArrayList<>();
    while (texts.size() < count) {
      Call call = take();
      texts.add(call.text());
      call.answer(DELIVERED);
    }
    return texts;
  }

  void leaves(String uri) {
    away.add(Recipient.of(uri));
  }

  void returns(String... uris) {
    List<Recipient> users = Stream.of(uris).map(Recipient::of).toList();
    away.removeIf(recipient -> users.contains(recipient.user()));
    tell(
        new News(
            uris[0],
            users,
            true,
            new Saved(uris[0].getBytes(UTF_8), Instant.parse("2030-01-02T00:00:00Z"))));
  }

  void tell(News news) {
    listener.accept(news);
  }

  @Override
  public Sending send(Parcel parcel) {
    Call call = new Call(parcel, new CompletableFuture<>());
    script.accept(call);
    calls.add(call);
    return new Sending(call.report(), () -> call.answer(LOST), () -> onWithdraw.accept(call));
  }

  @Override
  public CoreState core() {
    return core;
  }

  @Override
  public Optional<String> obstacle(Recipient recipient, PushResource resource, Options options) {
    return notTaken.contains(resource) ? Optional.of("no terminal") : Optional.empty();
  }

  @Override
  public boolean isAway(Recipient recipient) {
    return away.contains(recipient);
  }

  @Override
  public List<Recipient> identities(Recipient recipient) {
    return aliases.getOrDefault(recipient, List.of());
  }

  @Override
  public RecipientView describe(Recipient recipient) {
    RecipientView.Terminal terminal =
        new RecipientView.Terminal(
            Optional.of("urn:uuid:1"),
            Optional.of(recipient + ";gr=1"),
            Optional.empty(),
            Map.of());
    return new RecipientView(
        isAway(recipient) ? RecipientView.Presence.ABSENT : RecipientView.Presence.REGISTERED,
        List.of(recipient.uri()),
        List.of(terminal),
        0);
  }

  @Override
  public void listen(Consumer<News> listener) {
    this.listener = listener;
  }

  @Override
  public CompletableFuture<Void> restore(byte[] saved) {
    restored.add(new String(saved, UTF_8));
    return CompletableFuture.completedFuture(null);
  }
}
