package io.sippush.internal.server.pap;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.server.http.Call;
import io.sippush.internal.server.rest.Carriage;
import io.sippush.internal.wap.ApplicationId;
import io.sippush.internal.wap.PapCode;
import io.sippush.internal.wap.PapRequest;
import io.sippush.internal.wap.QualityOfService;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Turns a {@code push-message} into a submission. */
final class PapSubmissions {
  private final PapBearers bearers;
  private final PapAddresses addresses;
  private final Predicate<Address> takesSessions;

  PapSubmissions(PapBearers bearers, PapAddresses addresses, Predicate<Address> takesSessions) {
    this.bearers = bearers;
    this.addresses = addresses;
    this.takesSessions = takesSessions;
  }

  static Priority priority(PapRequest.Push request) {
    return switch (request.qualityOfService().orElse(QualityOfService.DEFAULT).priority()) {
      case HIGH -> Priority.HIGH;
      case MEDIUM -> Priority.MEDIUM;
      case LOW -> Priority.LOW;
    };
  }

  /** Whether {@link #of} has to look the recipients up, and so blocks. */
  static boolean dependsOnTerminals(PapRequest.Push request) {
    return request
        .qualityOfService()
        .filter(
            quality -> quality.deliveryMethod() == QualityOfService.DeliveryMethod.PREFERCONFIRMED)
        .isPresent();
  }

  Submission of(PapRequest.Push request, Call call, InputStream content) throws IOException {
    List<Address> to = addresses.of(request.addresses());
    QualityOfService quality = request.qualityOfService().orElse(QualityOfService.DEFAULT);
    Optional<Body> link = Carriage.link(call.query());
    if (link.isPresent() && content.read() >= 0) {
      throw Carriage.linkWithContent();
    }
    Submission.Builder push =
        Submission.builder(
                to,
                resource(request, call),
                request.content().contentType(),
                link.orElse(new Body.Streamed(content)))
            .pushId(request.pushId())
            .bearers(bearers.required(quality))
            .priority(priority(request))
            .method(method(quality, to))
            .noTransform(request.content().headers().noTransform());
    Carriage.apply(call.query(), push);
    request
        .content()
        .headers()
        .forTerminal()
        .forEach(header -> push.header(header.name(), header.value()));
    request.deliverAfter().ifPresent(push::deliverAfter);
    request.deliverBefore().ifPresent(push::deliverBefore);
    request
        .replacePushId()
        .ifPresent(
            earlier ->
                push.replace(
                    new PushRef.PushId(earlier),
                    request.replaceMethod() == PapRequest.ReplaceMethod.PENDING_ONLY));
    request.notifyTo().ifPresent(url -> push.notifyTo(url, PapResults.FORMAT));
    PapResults.remember(request, push);
    return push.build();
  }

  /** Kannel's initiators put the application id in the HTTP request. */
  private static PushResource resource(PapRequest.Push request, Call call) {
    try {
      ApplicationId id =
          request
              .content()
              .applicationId()
              .or(
                  () ->
                      Optional.ofNullable(call.header("X-Wap-Application-Id"))
                          .map(ApplicationId::parse))
              .orElse(ApplicationId.DEFAULT);
      return PushResource.of(id.pushResource());
    } catch (IllegalArgumentException e) {
      throw new PapFailure(PapCode.BAD_REQUEST, "X-Wap-Application-Id: " + e.getMessage());
    }
  }

  private DeliveryMethod method(QualityOfService quality, List<Address> to) {
    return switch (quality.deliveryMethod()) {
      case CONFIRMED -> DeliveryMethod.CONFIRMED;
      case CONFIRMED_WITH_RESPONSE -> DeliveryMethod.CONFIRMED_WITH_RESPONSE;
      case ONESHOT -> DeliveryMethod.ONESHOT;
      case UNCONFIRMED, NOTSPECIFIED -> DeliveryMethod.UNCONFIRMED;
      case PREFERCONFIRMED ->
          to.stream()
                  .allMatch(
                      address -> address instanceof Address.Direct && takesSessions.test(address))
              ? DeliveryMethod.CONFIRMED
              : DeliveryMethod.UNCONFIRMED;
    };
  }
}
