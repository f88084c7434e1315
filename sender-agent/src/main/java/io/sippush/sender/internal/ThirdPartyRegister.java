package io.sippush.sender.internal;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.SafeXml;
import io.sippush.internal.sip.Dialog;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.MediaType;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.james.mime4j.MimeException;
import org.apache.james.mime4j.stream.EntityState;
import org.apache.james.mime4j.stream.MimeTokenStream;
import org.apache.james.mime4j.stream.RecursionMode;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a third-party REGISTER says (SIP Push B.1.1, TS 24.229 5.4.1.7). Only To is needed: a
 * registration never fails over a header or body that cannot be read.
 *
 * @param associated the identities of P-Associated-URI
 * @param bindings the terminal's own contacts, where its REGISTER or the answer to it is enclosed
 * @param query whether the enclosed REGISTER only asked for the bindings, and so changed nothing
 * @param serviceInfo the operator's text from the initial filter criteria
 */
record ThirdPartyRegister(
    Identity user,
    Duration expires,
    List<Identity> associated,
    List<Binding> bindings,
    boolean query,
    @Nullable String scscf,
    Optional<String> serviceInfo) {
  private static final Logger LOG = LoggerFactory.getLogger(ThirdPartyRegister.class);
  private static final Duration DEFAULT_EXPIRES = Duration.ofHours(1);

  private record Part(String type, byte[] body) {}

  static Optional<ThirdPartyRegister> read(SipRequest register) {
    return register.to().identity().map(user -> read(register, user));
  }

  private static ThirdPartyRegister read(SipRequest register, Identity user) {
    List<Part> parts = parts(register);
    List<SipMessage> enclosed =
        parts.stream()
            .filter(part -> part.type().equals("message/sip"))
            .flatMap(part -> message(part).stream())
            .toList();
    Optional<SipMessage> request =
        enclosed.stream().filter(SipRequest.class::isInstance).findFirst();
    Optional<SipMessage> response =
        enclosed.stream().filter(SipResponse.class::isInstance).findFirst();
    return new ThirdPartyRegister(
        user,
        register
            .contact()
            .flatMap(contact -> binding(contact).expires())
            .or(() -> register.seconds("Expires"))
            .orElse(DEFAULT_EXPIRES),
        Stream.concat(Stream.of(register), response.stream())
            .flatMap(message -> message.headers().addresses("P-Associated-URI").stream())
            .flatMap(address -> address.identity().stream())
            .distinct()
            .toList(),
        bindings(request, response),
        request.filter(own -> own.headers().first("Contact").isEmpty()).isPresent(),
        Dialog.targetOf(register).map(String::intern).orElse(null),
        parts.stream()
            .filter(part -> part.type().equals("application/3gpp-ims+xml"))
            .findFirst()
            .flatMap(ThirdPartyRegister::serviceInfo));
  }

  /** The request has the feature tags; the answer has the GRUUs and the expiry that was granted. */
  private static List<Binding> bindings(
      Optional<SipMessage> request, Optional<SipMessage> response) {
    List<NameAddress> granted =
        response.map(message -> message.headers().addresses("Contact")).orElse(List.of());
    if (request.isEmpty()) {
      return granted.stream().map(ThirdPartyRegister::binding).toList();
    }
    List<Binding> bindings = new ArrayList<>();
    for (NameAddress asked : request.get().headers().addresses("Contact")) {
      List<Parameters.Parameter> parameters = new ArrayList<>();
      granted.stream()
          .filter(contact -> contact.uri().equals(asked.uri()))
          .forEach(contact -> parameters.addAll(contact.parameters().all()));
      parameters.addAll(asked.parameters().all());
      request
          .get()
          .headers()
          .first("Expires")
          .ifPresent(expires -> parameters.add(new Parameters.Parameter("expires", expires)));
      bindings.add(Binding.of(asked.uri(), new Parameters(parameters)));
    }
    return bindings;
  }

  private static Binding binding(NameAddress contact) {
    return Binding.of(contact.uri(), contact.parameters());
  }

  private static List<Part> parts(SipRequest register) {
    String type = register.contentType().map(MediaType::type).orElse("");
    if (!type.startsWith("multipart/")) {
      return List.of(new Part(type, register.body()));
    }
    List<Part> parts = new ArrayList<>();
    MimeTokenStream mime = new MimeTokenStream();
    mime.setRecursionMode(RecursionMode.M_NO_RECURSE);
    try {
      mime.parseHeadless(
          new ByteArrayInputStream(register.body()),
          register.headers().first("Content-Type").orElseThrow());
      int depth = 0;
      for (EntityState state = mime.getState();
          state != EntityState.T_END_OF_STREAM && depth < 4;
          state = mime.next()) {
        if (state == EntityState.T_BODY) {
          parts.add(
              new Part(
                  mime.getBodyDescriptor().getMimeType(),
                  mime.getDecodedInputStream().readAllBytes()));
        }
        depth +=
            state == EntityState.T_START_MULTIPART
                ? 1
                : state == EntityState.T_END_MULTIPART ? -1 : 0;
      }
    } catch (IOException | MimeException | IllegalArgumentException e) {
      LOG.debug(
          "The multipart body of the REGISTER with Call-ID {} is read only in part",
          register.callId(),
          e);
    }
    return parts;
  }

  private static Optional<SipMessage> message(Part part) {
    try {
      return Optional.of(SipParser.parse(part.body()));
    } catch (MalformedMessageException unreadable) {
      return Optional.empty();
    }
  }

  private static Optional<String> serviceInfo(Part part) {
    try {
      XMLStreamReader xml = SafeXml.open(part.body());
      while (SafeXml.nextChild(xml)) {
        if (xml.getLocalName().equals("service-info")) {
          return Optional.of(xml.getElementText().strip());
        }
        SafeXml.skip(xml);
      }
    } catch (XMLStreamException unreadable) {
      LOG.debug("An application/3gpp-ims+xml body cannot be read", unreadable);
    }
    return Optional.empty();
  }

  /** The 200, with the binding as RFC 3261 10.3 step 8 lists it. */
  SipResponse accept(SipRequest register) {
    String seconds = Long.toString(expires.toSeconds());
    SipResponse ok = register.response(200).with("Expires", seconds);
    return register
        .contact()
        .filter(contact -> !expires.isZero())
        .map(
            contact ->
                ok.with(
                    "Contact",
                    new NameAddress(contact.uri(), contact.parameters().with("expires", seconds))
                        .toString()))
        .orElse(ok);
  }
}
