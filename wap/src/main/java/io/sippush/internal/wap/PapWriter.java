package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.wap.PapException.Operation;
import io.sippush.internal.wap.PapMessage.BadMessageResponse;
import io.sippush.internal.wap.PapMessage.CancelResponse;
import io.sippush.internal.wap.PapMessage.CancelResult;
import io.sippush.internal.wap.PapMessage.CapabilitiesResponse;
import io.sippush.internal.wap.PapMessage.ProgressNote;
import io.sippush.internal.wap.PapMessage.PushResponse;
import io.sippush.internal.wap.PapMessage.ResultNotification;
import io.sippush.internal.wap.PapMessage.StatusQueryResponse;
import io.sippush.internal.wap.PapMessage.StatusQueryResult;
import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** Writes what the gateway sends, as HTTP bodies. Any number of threads may share one. */
public final class PapWriter {
  private static final String XML = "application/xml";
  private static final String VERSIONS =
      " [<?wap-pap-ver supported-versions=\"2.2,2.1,2.0,1.*\"?>]";

  private final String senderName;
  private final Optional<String> senderAddress;

  /** Names this gateway in push responses and notifications; the address is its PAP URL. */
  public PapWriter(String senderName, Optional<String> senderAddress) {
    this.senderName = senderName;
    this.senderAddress = senderAddress;
  }

  /** Writes a message in a version, with the nearest code and delivery method that it has. */
  public Entity write(PapVersion version, PapMessage message) {
    return new Document(version, message).toEntity();
  }

  /** The answer to a request that could not be read. */
  public Entity refusal(PapException fault, Instant now) {
    return write(
        fault.version(),
        fault
            .operation()
            .flatMap(
                operation -> refusal(operation, fault.id(), fault.address(), fault.status(), now))
            .orElseGet(() -> new BadMessageResponse(fault.status(), fault.fragment())));
  }

  /** The answer to a request of any kind that fails as a whole. */
  public Entity refusal(PapRequest request, PapStatus status, Instant now) {
    PapMessage answer;
    if (request instanceof PapRequest.Push push) {
      answer = new PushResponse(push.pushId(), status, now);
    } else if (request instanceof PapRequest.Cancel cancel) {
      answer = failedCancel(cancel.pushId(), status);
    } else if (request instanceof PapRequest.StatusQuery query) {
      answer = failedQuery(query.pushId(), status);
    } else {
      PapRequest.CapabilitiesQuery query = (PapRequest.CapabilitiesQuery) request;
      answer =
          new CapabilitiesResponse(
              query.queryId(), status, query.address().text(), Optional.empty());
    }
    return write(request.version(), answer);
  }

  /** Empty if what the response must repeat could not be read. */
  private static Optional<PapMessage> refusal(
      Operation operation,
      Optional<String> id,
      Optional<String> address,
      PapStatus status,
      Instant now) {
    return switch (operation) {
      case PUSH -> id.map(pushId -> new PushResponse(pushId, status, now));
      case CANCEL -> id.map(pushId -> failedCancel(pushId, status));
      case STATUS_QUERY -> id.map(pushId -> failedQuery(pushId, status));
      case CAPABILITIES_QUERY ->
          address.map(text -> new CapabilitiesResponse(id, status, text, Optional.empty()));
    };
  }

  private static PapMessage failedCancel(String pushId, PapStatus status) {
    return new CancelResponse(pushId, List.of(new CancelResult(status, List.of())));
  }

  private static PapMessage failedQuery(String pushId, PapStatus status) {
    return new StatusQueryResponse(pushId, List.of(StatusQueryResult.unknown(status, List.of())));
  }

  private static Entity multipart(byte[] control, Entity second) {
    // Random, so that a terminal cannot put it in its reply.
    String boundary = UUID.randomUUID().toString();
    String head = "--" + boundary + "\r\nContent-Type: ";
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.writeBytes((head + XML + "\r\n\r\n").getBytes(UTF_8));
    out.writeBytes(control);
    out.writeBytes(
        ("\r\n" + head + Text.oneLine(second.contentType()) + "\r\n\r\n").getBytes(UTF_8));
    out.writeBytes(second.body());
    out.writeBytes(("\r\n--" + boundary + "--\r\n").getBytes(UTF_8));
    return new Entity(
        "multipart/related; boundary=" + boundary + "; type=\"" + XML + "\"", out.toByteArray());
  }

  /** One control document, one method to an element. */
  private final class Document {
    private final PapVersion version;
    private final PapMessage message;
    private final XmlBuilder xml;

    Document(PapVersion version, PapMessage message) {
      this.version = version;
      this.message = message;
      boolean listVersions =
          version != PapVersion.V1_0
              || (message instanceof BadMessageResponse bad
                  && bad.status().code() == PapCode.VERSION_NOT_SUPPORTED);
      xml =
          new XmlBuilder(
              "<!DOCTYPE pap " + version.externalId() + (listVersions ? VERSIONS : "") + ">");
    }

    Entity toEntity() {
      Optional<Entity> second = Optional.empty();
      xml.start("pap");
      if (message instanceof PushResponse response) {
        pushResponse(response);
      } else if (message instanceof CancelResponse response) {
        cancelResponse(response);
      } else if (message instanceof StatusQueryResponse response) {
        statusQueryResponse(response);
      } else if (message instanceof CapabilitiesResponse response) {
        ccqResponse(response);
        second = response.capabilities();
      } else if (message instanceof ResultNotification notification) {
        resultNotification(notification);
        second = notification.response();
      } else {
        badMessageResponse((BadMessageResponse) message);
      }
      xml.end("pap");
      byte[] control = xml.toBytes();
      return second
          .map(entity -> multipart(control, entity))
          .orElseGet(() -> new Entity(XML, control));
    }

    private void pushResponse(PushResponse response) {
      xml.start("push-response");
      xml.attribute("push-id", response.pushId());
      sender();
      xml.attribute("reply-time", response.replyTime());
      for (ProgressNote note : response.progressNotes()) {
        xml.start("progress-note");
        xml.attribute("stage", note.stage());
        note.note().ifPresent(text -> xml.attribute("note", text));
        note.time().ifPresent(time -> xml.attribute("time", time));
        xml.end("progress-note");
      }
      xml.start("response-result");
      status(response.status());
      xml.end("response-result");
      xml.end("push-response");
    }

    private void cancelResponse(CancelResponse response) {
      xml.start("cancel-response");
      xml.attribute("push-id", response.pushId());
      for (CancelResult result : response.results()) {
        xml.start("cancel-result");
        status(result.status());
        result.addresses().forEach(this::address);
        xml.end("cancel-result");
      }
      xml.end("cancel-response");
    }

    private void statusQueryResponse(StatusQueryResponse response) {
      xml.start("statusquery-response");
      xml.attribute("push-id", response.pushId());
      for (StatusQueryResult result : response.results()) {
        xml.start("statusquery-result");
        result.eventTime().ifPresent(time -> xml.attribute("event-time", time));
        xml.attribute("message-state", result.state());
        status(result.status());
        result.addresses().forEach(this::address);
        result.qualityOfService().ifPresent(this::qualityOfService);
        xml.end("statusquery-result");
      }
      xml.end("statusquery-response");
    }

    private void ccqResponse(CapabilitiesResponse response) {
      xml.start("ccq-response");
      response.queryId().ifPresent(id -> xml.attribute("query-id", id));
      status(response.status());
      address(response.address());
      xml.end("ccq-response");
    }

    private void resultNotification(ResultNotification notification) {
      xml.start("resultnotification-message");
      xml.attribute("push-id", notification.pushId());
      sender();
      xml.attribute("received-time", notification.receivedTime());
      xml.attribute("event-time", notification.eventTime());
      xml.attribute("message-state", notification.state());
      status(notification.status());
      address(notification.address());
      notification.qualityOfService().ifPresent(this::qualityOfService);
      xml.end("resultnotification-message");
    }

    private void badMessageResponse(BadMessageResponse response) {
      xml.start("badmessage-response");
      status(response.status());
      response
          .fragment()
          .filter(text -> !text.isEmpty())
          .ifPresent(text -> xml.attribute("bad-message-fragment", text));
      xml.end("badmessage-response");
    }

    private void sender() {
      senderAddress.ifPresent(address -> xml.attribute("sender-address", address));
      xml.attribute("sender-name", senderName);
    }

    private void status(PapStatus status) {
      xml.attribute("code", Integer.toString(status.code().in(version).number()));
      xml.attribute("desc", status.description());
    }

    private void address(String text) {
      xml.start("address");
      xml.attribute("address-value", text);
      xml.end("address");
    }

    private void qualityOfService(QualityOfService quality) {
      xml.start("quality-of-service");
      xml.attribute("priority", quality.priority());
      xml.attribute("delivery-method", quality.deliveryMethod().in(version));
      quality.network().ifPresent(name -> route("network", name, quality.networkRequired()));
      quality.bearer().ifPresent(name -> route("bearer", name, quality.bearerRequired()));
      xml.end("quality-of-service");
    }

    private void route(String kind, String name, boolean required) {
      xml.attribute(kind, name);
      xml.attribute(kind + "-required", Boolean.toString(required));
    }
  }
}
