package io.sippush.sender.internal;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.internal.sip.Dialog;
import io.sippush.internal.sip.RequestAuthorship;
import io.sippush.internal.sip.message.AssociatedUris;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.MediaType;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.PresenceNews.EnclosedRegister;
import io.sippush.sender.internal.presence.PresenceNews.RelayedRegister;
import io.sippush.sender.internal.presence.PresenceNews.ThirdPartyRegister;
import io.sippush.sender.internal.presence.RegisterSequence;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.james.mime4j.MimeException;
import org.apache.james.mime4j.stream.EntityState;
import org.apache.james.mime4j.stream.MimeTokenStream;
import org.apache.james.mime4j.stream.RecursionMode;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a third-party REGISTER (SIP Push B.1.1, TS 24.229 5.4.1.7). Only To is needed: a
 * registration never fails over a header or body that cannot be read.
 */
final class ThirdPartyRegisterReader {
  private static final Logger LOG = LoggerFactory.getLogger(ThirdPartyRegisterReader.class);
  private static final Duration DEFAULT_EXPIRES = Duration.ofHours(1);
  private static final int MAX_CONTACTS = 256;

  private final SipRequest register;
  private final long granted;

  private record Part(String type, byte[] body) {}

  ThirdPartyRegisterReader(SipRequest register) {
    this.register = register;
    granted =
        register
            .contact()
            .flatMap(contact -> binding(contact).expires())
            .or(() -> register.seconds("Expires"))
            .orElse(DEFAULT_EXPIRES)
            .toSeconds();
  }

  /** What it says; empty if the terminal only asked for its bindings, and so changed nothing. */
  Optional<PresenceNews> news(Identity user, RequestAuthorship author) {
    if (author == RequestAuthorship.TRUSTED_PEER) {
      return statement(user).map(PresenceNews.class::cast);
    } else if (author == RequestAuthorship.ANYONE || granted > 0) {
      return Optional.of(new RelayedRegister(user, granted == 0));
    }
    // That a terminal has left can redirect nothing, so a trusted host is believed in that alone.
    return statement(user)
        .map(
            told ->
                new ThirdPartyRegister(
                    user,
                    0,
                    List.of(),
                    Optional.empty(),
                    told.request(),
                    told.bindings().filter(List::isEmpty)));
  }

  private Optional<ThirdPartyRegister> statement(Identity user) {
    List<SipMessage> enclosed =
        parts(register).stream()
            .filter(part -> part.type().equals("message/sip"))
            .flatMap(part -> message(part).stream())
            .toList();
    Optional<SipMessage> request =
        enclosed.stream().filter(SipRequest.class::isInstance).findFirst();
    Optional<SipMessage> ok =
        enclosed.stream()
            .filter(message -> message instanceof SipResponse response && response.isSuccess())
            .findFirst();
    if (request.filter(own -> own.headers().first("Contact").isEmpty()).isPresent()) {
      return Optional.empty();
    }
    return Optional.of(
        new ThirdPartyRegister(
            user,
            granted,
            Stream.concat(ok.stream(), Stream.of(register))
                .flatMap(message -> AssociatedUris.in(message).stream())
                .distinct()
                .toList(),
            Dialog.targetOf(register).map(String::intern),
            request.flatMap(ThirdPartyRegisterReader::requested),
            ok.flatMap(answer -> bindings(answer, request))));
  }

  private static Optional<EnclosedRegister> requested(SipMessage request) {
    List<Binding> contacts = contacts(request, Set.of());
    return contacts.isEmpty() && !request.headers().lists("Contact", "*")
        ? Optional.empty()
        : Optional.of(new EnclosedRegister(contacts, sequence(request)));
  }

  private static RegisterSequence sequence(SipMessage request) {
    try {
      return RegisterSequence.of(request.callId(), request.cseq().number());
    } catch (IllegalArgumentException missing) {
      return RegisterSequence.UNKNOWN;
    }
  }

  /** All bindings (RFC 3261 10.3 step 8); empty if the answer plainly does not have them all. */
  private Optional<List<Binding>> bindings(SipMessage ok, Optional<SipMessage> request) {
    // A registrar that gives no GRUUs echoes whatever the terminal wrote under their names.
    Set<String> echoed =
        request.stream()
            .flatMap(message -> message.headers().addresses("Contact").stream())
            .flatMap(
                contact -> Stream.of("pub-gruu", "temp-gruu").filter(contact.parameters()::has))
            .collect(Collectors.toSet());
    List<Binding> listed = contacts(ok, echoed);
    List<Binding> active =
        listed.stream().filter(each -> each.expires().filter(Duration::isZero).isEmpty()).toList();
    boolean whole =
        listed.size() == ok.headers().list("Contact").size() && (granted == 0 || !active.isEmpty());
    return whole ? Optional.of(active) : Optional.empty();
  }

  /** Each Contact, with the message's Expires where it has none of its own (10.2.1.1). */
  private static List<Binding> contacts(SipMessage message, Set<String> ignored) {
    List<Binding> bindings = new ArrayList<>();
    for (NameAddress contact : message.headers().addresses("Contact")) {
      Parameters parameters = contact.parameters();
      for (String name : ignored) {
        parameters = parameters.without(name);
      }
      Optional<String> expires = message.headers().first("Expires");
      if (expires.isPresent() && !parameters.has("expires")) {
        parameters = parameters.with("expires", expires.get());
      }
      if (bindings.size() < MAX_CONTACTS) {
        bindings.add(Binding.of(contact.uri(), parameters));
      }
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

  /** The 200, with the binding as RFC 3261 10.3 step 8 lists it. */
  SipResponse acceptance() {
    String seconds = Long.toString(granted);
    SipResponse ok = register.response(200).with("Expires", seconds);
    return register
        .contact()
        .filter(contact -> granted > 0)
        .map(
            contact ->
                ok.with(
                    "Contact",
                    new NameAddress(contact.uri(), contact.parameters().with("expires", seconds))
                        .toString()))
        .orElse(ok);
  }
}
