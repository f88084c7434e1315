package io.sippush.internal.server.pap;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.notify.ResultFormat;
import io.sippush.internal.wap.Entity;
import io.sippush.internal.wap.MessageState;
import io.sippush.internal.wap.PapCode;
import io.sippush.internal.wap.PapMessage;
import io.sippush.internal.wap.PapRequest;
import io.sippush.internal.wap.PapStatus;
import io.sippush.internal.wap.PapVersion;
import io.sippush.internal.wap.PapWriter;
import io.sippush.internal.wap.QualityOfService;
import io.sippush.testcore.internal.ladder.Message;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Says in PAP where a push stands: for status queries, and as result notifications (PPG 5.2). */
public final class PapResults implements ResultFormat {
  /** Stored with each push that wants notifications, as are the names in its context. */
  public static final String FORMAT = "pap";

  static final PapWriter WRITER = new PapWriter("sip-push", Optional.empty());

  private static final Pattern ABORT_REASON = Pattern.compile("X-Wap-Push-Status (23[4-8])");

  /** Keeps what answers must repeat. A plain push keeps nothing. */
  static void remember(PapRequest.Push request, Submission.Builder push) {
    if (request.notifyTo().isPresent()) {
      push.context("version", request.version().number());
    }
    request
        .qualityOfService()
        .ifPresent(
            quality -> {
              push.context("qos", "");
              quality
                  .network()
                  .ifPresent(
                      name ->
                          push.context(quality.networkRequired() ? "network!" : "network", name));
              quality
                  .bearer()
                  .ifPresent(
                      name -> push.context(quality.bearerRequired() ? "bearer!" : "bearer", name));
            });
  }

  @Override
  public Message format(PushStatus push, AddressStatus address) {
    Entity entity =
        WRITER.write(
            Optional.ofNullable(push.context().get("version"))
                .flatMap(PapVersion::of)
                .orElse(PapVersion.V1_0),
            new PapMessage.ResultNotification(
                push.pushId().orElse(push.id()),
                address.address(),
                state(address),
                status(address),
                push.received(),
                address.eventTime().orElse(push.received()),
                quality(push),
                address.reply().map(reply -> new Entity(reply.contentType(), reply.bytes()))));
    return new Message(Map.of("Content-Type", entity.contentType()), entity.body());
  }

  /** One result for each address that was asked about, or that the push has. */
  static List<PapMessage.StatusQueryResult> results(PushStatus push, List<Address> asked) {
    List<PapMessage.StatusQueryResult> results = new ArrayList<>();
    Set<String> missing = new LinkedHashSet<>(asked.stream().map(Address::spelling).toList());
    for (AddressStatus address : push.addresses()) {
      missing.remove(address.address());
      results.add(
          new PapMessage.StatusQueryResult(
              state(address),
              status(address),
              address.eventTime(),
              List.of(address.address()),
              quality(push)));
    }
    if (!missing.isEmpty()) {
      results.add(
          PapMessage.StatusQueryResult.unknown(
              PapStatus.of(PapCode.ADDRESS_NOT_FOUND), List.copyOf(missing)));
    }
    return results;
  }

  static PapStatus status(int code, String description) {
    return new PapStatus(PapCode.of(code).orElse(PapCode.INTERNAL_SERVER_ERROR), description);
  }

  private static MessageState state(AddressStatus address) {
    return MessageState.valueOf(address.state().name());
  }

  private static PapStatus status(AddressStatus address) {
    PapCode code =
        switch (address.state()) {
          case PENDING -> PapCode.ACCEPTED;
          case DELIVERED, CANCELLED -> PapCode.OK;
          case ABORTED -> abortCode(address.detail());
          case UNDELIVERABLE ->
              address.detail().contains(Report.TRANSFORMATION_FAILURE)
                  ? PapCode.TRANSFORMATION_FAILURE
                  : PapCode.SERVICE_FAILURE;
          case EXPIRED, TIMEOUT -> PapCode.SERVICE_FAILURE;
        };
    return new PapStatus(code, address.detail());
  }

  /** PPG 5.1.2.2.5.2: OTA-HTTP's reasons 234 to 238 are PAP's 5026 to 5030. */
  private static PapCode abortCode(String detail) {
    Matcher reason = ABORT_REASON.matcher(detail);
    return reason.find()
        ? PapCode.of(5026 + Integer.parseInt(reason.group(1)) - 234).orElseThrow()
        : PapCode.CLIENT_ABORTED;
  }

  /** Present if the submission had the element. It names the method that was used. */
  private static Optional<QualityOfService> quality(PushStatus push) {
    Map<String, String> context = push.context();
    if (!context.containsKey("qos")) {
      return Optional.empty();
    }
    return Optional.of(
        new QualityOfService(
            QualityOfService.Priority.valueOf(push.priority().name()),
            QualityOfService.DeliveryMethod.valueOf(push.method().name()),
            Optional.ofNullable(context.getOrDefault("network!", context.get("network"))),
            context.containsKey("network!"),
            Optional.ofNullable(context.getOrDefault("bearer!", context.get("bearer"))),
            context.containsKey("bearer!")));
  }
}
