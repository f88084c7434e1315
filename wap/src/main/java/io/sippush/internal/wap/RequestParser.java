package io.sippush.internal.wap;

import io.sippush.internal.wap.PapException.Operation;
import io.sippush.internal.wap.PapRequest.ReplaceMethod;
import java.io.IOException;
import java.net.URI;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The grammar of the four requests, one method to an element. */
final class RequestParser {
  private static final int MAX_ADDRESSES = 10_000;

  private final XmlCursor xml;
  private final @Nullable Multipart parts;
  private final ReadSoFar read;
  private final List<ClientAddress> addresses = new ArrayList<>();
  private Optional<QualityOfService> qualityOfService = Optional.empty();

  RequestParser(XmlCursor xml, @Nullable Multipart parts, ReadSoFar read) {
    this.xml = xml;
    this.parts = parts;
    this.read = read;
  }

  PapRequest request() throws IOException {
    xml.enterRoot();
    if (!xml.nextChild("pap")) {
      throw read.badRequest("pap: the message is missing");
    }
    return switch (xml.name()) {
      case "push-message" -> pushMessage();
      case "cancel-message" ->
          new PapRequest.Cancel(read.version, reference(Operation.CANCEL), List.copyOf(addresses));
      case "statusquery-message" ->
          new PapRequest.StatusQuery(
              read.version, reference(Operation.STATUS_QUERY), List.copyOf(addresses));
      case "ccq-message" -> ccqMessage();
      default ->
          throw read.badRequest(
              "pap: the element " + Text.quoted(xml.name()) + " is not a request");
    };
  }

  private PapRequest pushMessage() throws IOException {
    Attributes attributes = xml.attributes();
    String pushId = pushId(Operation.PUSH, attributes);
    Optional<String> replacePushId = attributes.id("replace-push-id");
    ReplaceMethod replaceMethod = attributes.choice("replace-method", ReplaceMethod.ALL);
    Optional<Instant> before = attributes.time("deliver-before-timestamp");
    Optional<Instant> after = attributes.time("deliver-after-timestamp");
    Optional<String> sourceReference = attributes.text("source-reference");
    Optional<URI> notifyTo = attributes.httpUrl("ppg-notify-requested-to");
    boolean progressNotes = attributes.flag("progress-notes-requested");
    attributes.noOthers();
    childrenToEnd();
    if (addresses.isEmpty()) {
      throw read.badRequest("push-message: the element 'address' is missing");
    }
    return new PapRequest.Push(
        read.version,
        pushId,
        replacePushId,
        replaceMethod,
        before,
        after,
        sourceReference,
        notifyTo,
        progressNotes,
        List.copyOf(addresses),
        qualityOfService,
        content());
  }

  private PushContent content() throws IOException {
    Optional<Multipart.Part> part = parts == null ? Optional.empty() : parts.next();
    if (parts == null || part.isEmpty()) {
      throw read.badRequest(
          "push-message: the content is missing; send it as part 2 of a multipart/related body");
    }
    return new PushContent(parts, part.get(), read);
  }

  /** Reads a message that only refers to an earlier push, and returns that push's id. */
  private String reference(Operation operation) throws PapException {
    Attributes attributes = xml.attributes();
    String pushId = pushId(operation, attributes);
    attributes.noOthers();
    childrenToEnd();
    return pushId;
  }

  private PapRequest ccqMessage() throws PapException {
    Attributes attributes = xml.attributes();
    read.operation = Operation.CAPABILITIES_QUERY;
    Optional<String> queryId = attributes.id("query-id");
    read.id = queryId.orElse(null);
    Optional<String> appId = attributes.text("app-id");
    childrenToEnd();
    attributes.noOthers();
    if (addresses.size() != 1) {
      throw read.badRequest("ccq-message: there must be exactly one 'address'");
    }
    try {
      return new PapRequest.CapabilitiesQuery(
          read.version, queryId, appId.map(ApplicationId::parse), addresses.get(0));
    } catch (IllegalArgumentException e) {
      throw attributes.invalid("app-id", "is wrong: " + e.getMessage());
    }
  }

  private String pushId(Operation operation, Attributes attributes) throws PapException {
    read.operation = operation;
    String pushId = attributes.id("push-id").orElseThrow(() -> attributes.missing("push-id"));
    read.id = pushId;
    return pushId;
  }

  private void childrenToEnd() throws PapException {
    String message = xml.name();
    while (xml.nextChild(message)) {
      String child = xml.name();
      if (child.equals("address") && addresses.size() == MAX_ADDRESSES) {
        throw read.badRequest(message + ": there are more than " + MAX_ADDRESSES + " addresses");
      } else if (child.equals("address")) {
        addresses.add(address());
      } else if (child.equals("quality-of-service")
          && read.operation == Operation.PUSH
          && qualityOfService.isEmpty()) {
        qualityOfService = Optional.of(qualityOfService());
      } else {
        throw xml.unexpectedChild(message);
      }
      xml.leave(child);
    }
    xml.leaveRoot();
  }

  private ClientAddress address() throws PapException {
    Attributes attributes = xml.attributes();
    String text = attributes.required("address-value");
    read.address = text;
    attributes.noOthers();
    try {
      return ClientAddress.parse(text);
    } catch (IllegalArgumentException e) {
      throw read.refuse(PapCode.ADDRESS_ERROR, "address: in 'address-value', " + e.getMessage());
    }
  }

  private QualityOfService qualityOfService() throws PapException {
    Attributes attributes = xml.attributes();
    QualityOfService quality =
        new QualityOfService(
            attributes.choice("priority", QualityOfService.DEFAULT.priority()),
            attributes.choice("delivery-method", QualityOfService.DEFAULT.deliveryMethod()),
            attributes.text("network"),
            attributes.flag("network-required"),
            attributes.text("bearer"),
            attributes.flag("bearer-required"));
    attributes.noOthers();
    return quality;
  }
}
