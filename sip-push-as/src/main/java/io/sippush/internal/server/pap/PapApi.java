package io.sippush.internal.server.pap;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.http.Call;
import io.sippush.internal.server.http.Query;
import io.sippush.internal.server.http.Route;
import io.sippush.internal.wap.Entity;
import io.sippush.internal.wap.PapCode;
import io.sippush.internal.wap.PapException;
import io.sippush.internal.wap.PapMessage;
import io.sippush.internal.wap.PapReader;
import io.sippush.internal.wap.PapRequest;
import io.sippush.internal.wap.PapStatus;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** {@code /pap}. Once the caller is known, every answer is a PAP document under HTTP 202. */
public final class PapApi {
  /** Room for the control document, MIME headers and a capabilities entity. */
  private static final long ENVELOPE_BYTES = 3 * 1024 * 1024;

  /** Quoted-printable can take three bytes for one, and line breaks on top. */
  private static final int MOST_INFLATION = 4;

  /** The gateway names fields as REST does. */
  private static final Map<String, String> FIELDS =
      Map.of(
          "to", "address address-value",
          "app", "X-Wap-Application-Id",
          "push-id", "push-message push-id",
          "deliver-after", "push-message deliver-after-timestamp",
          "deliver-before", "push-message deliver-before-timestamp",
          "bearer", "quality-of-service bearer",
          "notify", "push-message ppg-notify-requested-to",
          "replace", "push-message replace-push-id");

  private final Gateway gateway;
  private final Clock clock;
  private final long maxContentBytes;
  private final PapAddresses addresses;
  private final PapSubmissions submissions;

  public PapApi(Gateway gateway, Config config, Clock clock) {
    this.gateway = gateway;
    this.clock = clock;
    maxContentBytes = config.gateway().maxContentBytes();
    addresses = new PapAddresses(config);
    submissions =
        new PapSubmissions(
            new PapBearers(config.pap(), config.bearers().available()),
            addresses,
            this::takesSessions);
  }

  /** Whether a confirmed push is known to be possible. Blocks for a read. */
  private boolean takesSessions(Address address) {
    List<RecipientView.Terminal> terminals =
        gateway.overview().inspect(address).orElseThrow().terminals();
    return !terminals.isEmpty()
        && terminals.stream().allMatch(RecipientView.Terminal::takesSessions);
  }

  public List<Route> routes() {
    return List.of(new Route("POST", "/pap", Route.Kind.SUBMISSION, null, this::serve));
  }

  private void serve(Call call) throws IOException {
    PapRequest request;
    try {
      request = PapReader.read(call.header("Content-Type"), call.stream());
    } catch (PapException e) {
      send(call, PapResults.WRITER.refusal(e, clock.instant()));
      return;
    }
    if (request instanceof PapRequest.Push push) {
      Call.Step submit = () -> attempt(call, request, () -> push(call, push));
      if (PapSubmissions.dependsOnTerminals(push) && call.isOnNetworkThread()) {
        call.offload(submit);
      } else {
        submit.run();
      }
    } else if (request instanceof PapRequest.Cancel cancel) {
      attempt(call, request, () -> cancel(call, cancel));
    } else if (request instanceof PapRequest.StatusQuery query) {
      call.offload(() -> attempt(call, request, () -> status(call, query)));
    } else {
      call.offload(
          () ->
              attempt(
                  call, request, () -> capabilities(call, (PapRequest.CapabilitiesQuery) request)));
    }
  }

  /** Runs a step, and answers a refusal with the request's own kind of response. */
  private void attempt(Call call, PapRequest request, Call.Step step) {
    call.attempt(
        () -> {
          try {
            step.run();
          } catch (PapException e) {
            send(call, PapResults.WRITER.refusal(e, clock.instant()));
          } catch (PapFailure e) {
            send(call, PapResults.WRITER.refusal(request, e.status(), clock.instant()));
          } catch (RefusedException e) {
            send(
                call.retryAfter(e.refusal()),
                PapResults.WRITER.refusal(request, status(e.refusal()), clock.instant()));
          }
        });
  }

  private static PapStatus status(Refusal refusal) {
    String where = refusal.field().map(FIELDS::get).map(name -> name + ": ").orElse("");
    return PapResults.status(refusal.reason().papCode(), where + refusal.message());
  }

  private void push(Call call, PapRequest.Push push) throws IOException {
    call.requireRoom(PapSubmissions.priority(push), gateway);
    long largest = Math.min(Math.min(maxContentBytes, call.caller().maxContentBytes()), 1L << 60);
    boolean encoded = push.content().headers().first("Content-Transfer-Encoding").isPresent();
    call.limitBody(largest * (encoded ? MOST_INFLATION : 1) + ENVELOPE_BYTES);
    WholeContent content = new WholeContent(push.content());
    CompletableFuture<Answer<Accepted>> answer =
        gateway.submit(call.caller(), submissions.of(push, call, content));
    if (content.fault().isPresent()) {
      throw content.fault().get();
    }
    call.then(
        answer, result -> attempt(call, push, () -> accepted(call, push, result.orElseThrow())));
  }

  private void accepted(Call call, PapRequest.Push push, Accepted accepted) {
    Instant now = clock.instant();
    List<PapMessage.ProgressNote> notes =
        push.progressNotesRequested()
            ? List.of(
                new PapMessage.ProgressNote(
                    "stored", Optional.of("On disk as " + accepted.id()), Optional.of(now)))
            : List.of();
    send(
        call,
        push,
        new PapMessage.PushResponse(push.pushId(), PapStatus.of(PapCode.ACCEPTED), now, notes));
  }

  private void cancel(Call call, PapRequest.Cancel cancel) {
    call.then(
        gateway.cancel(
            call.caller(), new PushRef.PushId(cancel.pushId()), addresses.of(cancel.addresses())),
        answer -> attempt(call, cancel, () -> cancelled(call, cancel, answer.orElseThrow())));
  }

  private static void cancelled(Call call, PapRequest.Cancel cancel, List<Cancellation> outcomes) {
    List<PapMessage.CancelResult> results =
        outcomes.stream()
            .map(
                each ->
                    new PapMessage.CancelResult(
                        PapResults.status(each.result().papCode(), each.detail()),
                        List.of(each.address())))
            .toList();
    send(call, cancel, new PapMessage.CancelResponse(cancel.pushId(), results));
  }

  private void status(Call call, PapRequest.StatusQuery query) {
    List<Address> asked = addresses.of(query.addresses());
    PushStatus push =
        gateway.status(call.caller(), new PushRef.PushId(query.pushId()), asked).orElseThrow();
    send(
        call,
        query,
        new PapMessage.StatusQueryResponse(query.pushId(), PapResults.results(push, asked)));
  }

  /** Describes the first terminal that takes the application. */
  private void capabilities(Call call, PapRequest.CapabilitiesQuery query) {
    Optional<PushResource> app =
        query.applicationId().map(id -> Query.parse("app-id", id.pushResource(), PushResource::of));
    Entity profile =
        gateway
            .recipient(call.caller(), addresses.of(query.address()))
            .orElseThrow()
            .terminals()
            .stream()
            .filter(
                terminal ->
                    app.isEmpty()
                        || terminal.resources().map(ids -> ids.contains(app.get())).orElse(true))
            .flatMap(terminal -> CapabilityProfile.of(terminal).stream())
            .findFirst()
            .orElseThrow(
                () ->
                    new PapFailure(
                        PapCode.CAPABILITIES_NOT_AVAILABLE,
                        "No terminal at this address has said what it takes."));
    send(
        call,
        query,
        new PapMessage.CapabilitiesResponse(
            query.queryId(),
            PapStatus.of(PapCode.OK),
            query.address().text(),
            Optional.of(profile)));
  }

  private static void send(Call call, PapRequest request, PapMessage answer) {
    send(call, PapResults.WRITER.write(request.version(), answer));
  }

  private static void send(Call call, Entity entity) {
    call.send(202, entity.contentType(), entity.body());
  }
}
