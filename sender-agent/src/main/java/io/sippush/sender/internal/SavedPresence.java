package io.sippush.sender.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A user's registration as bytes. Embedders store them, so every release must read this format.
 *
 * <pre>
 * saved        = version(1) text(user) registration
 * registration = number(flags) number(until) list(text(alias)) maybe(scscf) list(contact) list(negotiation)
 * flags        = standing (0 unknown, 1 registered, 2 gone, 3 unreachable) + 4 third party + 8 complete
 * contact      = text(id) text(uri) maybe(instance) maybe(gruu) maybe(resources, joined by ",")
 *                number(takes sessions) number(expires)
 * negotiation  = contact number(takes deflate) maybe(user agent) maybe(profile URL) number(at)
 *                number(0 newer, 1 older, 2 missed) number(misses)
 * list(x)      = number(count) x*      text = number(bytes + 1) UTF-8      maybe = text / number(0)
 * number       = seven bits to a byte, low bits first, the top bit set on all but the last
 * </pre>
 */
public final class SavedPresence {
  private static final int VERSION = 1;
  private static final List<Registration.Standing> STANDINGS =
      List.of(
          Registration.Standing.UNKNOWN,
          Registration.Standing.REGISTERED,
          Registration.Standing.GONE,
          Registration.Standing.UNREACHABLE);
  private static final List<Negotiation.Standing> AGES =
      List.of(Negotiation.Standing.NEWER, Negotiation.Standing.OLDER, Negotiation.Standing.MISSED);

  private final Identity user;
  private final Registration registration;

  SavedPresence(Identity user, Registration registration) {
    this.user = user;
    this.registration = registration;
  }

  Identity user() {
    return user;
  }

  Registration registration() {
    return registration;
  }

  byte[] write() {
    Writer out = new Writer();
    out.number(VERSION);
    out.text(user);
    out.number(
        STANDINGS.indexOf(registration.standing())
            + (registration.thirdParty() ? 4L : 0)
            + (registration.complete() ? 8 : 0));
    out.number(registration.until());
    out.list(registration.aliases(), out::text);
    out.text(registration.scscf());
    out.list(registration.contacts(), out::contact);
    out.list(registration.negotiations(), out::negotiation);
    return out.bytes.toByteArray();
  }

  /** Reads saved bytes, or throws an IllegalArgumentException that says why it cannot. */
  public static SavedPresence read(byte[] bytes) {
    if (bytes.length > 0 && bytes[0] > VERSION) {
      throw new IllegalArgumentException(
          "this presence was saved by a later release, in format " + bytes[0]);
    }
    try {
      Reader in = new Reader(ByteBuffer.wrap(bytes, 1, bytes.length - 1));
      Identity user = Identity.of(in.text());
      int flags = (int) in.number();
      long until = in.number();
      List<Identity> aliases = in.list(() -> Identity.of(in.text()));
      String scscf = in.maybe().map(String::intern).orElse(null);
      return new SavedPresence(
          user,
          new Registration(
              STANDINGS.get(flags & 3),
              aliases,
              until,
              (flags & 4) != 0,
              (flags & 8) != 0,
              in.list(in::contact),
              in.list(in::negotiation),
              scscf));
    } catch (BufferUnderflowException | IndexOutOfBoundsException | NoSuchElementException e) {
      throw new IllegalArgumentException("this saved presence is damaged", e);
    }
  }

  private static final class Writer {
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);

    void number(long value) {
      long rest = value;
      for (; rest >= 0x80; rest >>>= 7) {
        bytes.write((int) rest | 0x80);
      }
      bytes.write((int) rest);
    }

    void text(@Nullable Object value) {
      byte[] utf8 = value == null ? new byte[0] : value.toString().getBytes(UTF_8);
      number(value == null ? 0 : utf8.length + 1);
      bytes.writeBytes(utf8);
    }

    <T> void list(List<T> values, Consumer<T> each) {
      number(values.size());
      values.forEach(each);
    }

    void contact(Contact contact) {
      Set<PushResource> resources = contact.resources();
      text(contact.id());
      text(contact.uri());
      text(contact.instance());
      text(contact.gruu());
      text(
          resources == null
              ? null
              : resources.stream()
                  .sorted()
                  .map(PushResource::toString)
                  .collect(Collectors.joining(",")));
      number(contact.takesSessions() ? 1 : 0);
      number(contact.expires());
    }

    void negotiation(Negotiation negotiation) {
      contact(negotiation.contact());
      number(negotiation.takesDeflate() ? 1 : 0);
      text(negotiation.userAgent());
      text(negotiation.profile());
      number(negotiation.at());
      number(AGES.indexOf(negotiation.standing()));
      number(negotiation.misses());
    }
  }

  private record Reader(ByteBuffer bytes) {
    long number() {
      long value = 0;
      for (int shift = 0; ; shift += 7) {
        byte next = bytes.get();
        value |= (next & 0x7FL) << shift;
        if (next >= 0) {
          return value;
        }
      }
    }

    Optional<String> maybe() {
      long length = number() - 1;
      if (length < 0) {
        return Optional.empty();
      }
      byte[] utf8 = new byte[(int) Math.min(length, bytes.capacity())];
      bytes.get(utf8);
      return Optional.of(new String(utf8, UTF_8));
    }

    String text() {
      return maybe().orElseThrow();
    }

    <T> List<T> list(Supplier<T> each) {
      List<T> values = new ArrayList<>(2);
      for (long left = number(); left > 0; left--) {
        values.add(each.get());
      }
      return values;
    }

    Contact contact() {
      return new Contact(
          text(),
          text(),
          maybe().map(InstanceId::new).orElse(null),
          maybe().map(Gruu::of).orElse(null),
          maybe().map(Reader::resources).orElse(null),
          number() != 0,
          number());
    }

    private static Set<PushResource> resources(String joined) {
      return joined.isEmpty()
          ? Set.of()
          : Arrays.stream(joined.split(","))
              .map(PushResource::of)
              .collect(Collectors.toUnmodifiableSet());
    }

    Negotiation negotiation() {
      return new Negotiation(
          contact(),
          number() != 0,
          maybe().orElse(null),
          maybe().map(URI::create).orElse(null),
          number(),
          AGES.get((int) number()),
          (int) number());
    }
  }
}
