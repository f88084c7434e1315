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
 * contact      = maybe(instance) maybe(gruu) text(uri) text(id) maybe(resources, joined by ",")
 *                number(takes sessions) number(expires)
 * negotiation  = contact number(takes deflate) maybe(user agent) maybe(profile URL) number(at)
 *                number(0 newer, 1 older, 2 missed) number(misses)
 * list(x)      = number(count) x*
 * maybe        = number(0) / text
 * text         = number(bytes + 2) UTF-8 / number(1), which stands for the likely value: the
 *                instance and resources of the contact before, user ";gr=" instance for a GRUU,
 *                the GRUU for a URI, the URI for an id
 * number       = seven bits to a byte, low bits first, the top bit set on all but the last
 * </pre>
 */
public final class SavedPresence {
  private static final int VERSION = 1;
  private static final String DAMAGED = "this saved presence is damaged";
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
    Writer out = new Writer(user);
    out.number(VERSION);
    out.text(user);
    return out.registration(registration);
  }

  /** The registration alone, for keeping in memory. */
  static byte[] pack(Identity user, Registration registration) {
    return new Writer(user).registration(registration);
  }

  static Registration unpack(Identity user, byte[] packed) {
    return new Reader(ByteBuffer.wrap(packed)).registration(user);
  }

  private static String likelyGruu(Identity user, @Nullable Object instance) {
    return user + ";gr=" + instance;
  }

  /** Reads saved bytes, or throws an IllegalArgumentException that says why it cannot. */
  public static SavedPresence read(byte[] bytes) {
    if (bytes.length > 0 && bytes[0] > VERSION) {
      throw new IllegalArgumentException(
          "this presence was saved by a later release, in format " + bytes[0]);
    }
    if (bytes.length == 0 || bytes[0] != VERSION) {
      throw new IllegalArgumentException(DAMAGED);
    }
    try {
      Reader in = new Reader(ByteBuffer.wrap(bytes, 1, bytes.length - 1));
      Identity user = Identity.of(in.text());
      return new SavedPresence(user, in.registration(user));
    } catch (BufferUnderflowException | IndexOutOfBoundsException | NoSuchElementException e) {
      throw new IllegalArgumentException(DAMAGED, e);
    }
  }

  private static final class Writer {
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);

    private final Identity user;
    private @Nullable InstanceId lastInstance;
    private @Nullable String lastResources;

    Writer(Identity user) {
      this.user = user;
    }

    byte[] registration(Registration registration) {
      number(
          STANDINGS.indexOf(registration.standing())
              + (registration.thirdParty() ? 4L : 0)
              + (registration.complete() ? 8 : 0));
      number(registration.until());
      list(registration.aliases(), this::text);
      text(registration.scscf());
      list(registration.contacts(), this::contact);
      list(registration.negotiations(), this::negotiation);
      return bytes.toByteArray();
    }

    void likely(@Nullable Object value, @Nullable Object likely) {
      if (value != null && likely != null && value.toString().equals(likely.toString())) {
        number(1);
      } else {
        text(value);
      }
    }

    void number(long value) {
      long rest = value;
      for (; rest >= 0x80; rest >>>= 7) {
        bytes.write((int) rest | 0x80);
      }
      bytes.write((int) rest);
    }

    void text(@Nullable Object value) {
      byte[] utf8 = value == null ? new byte[0] : value.toString().getBytes(UTF_8);
      number(value == null ? 0 : utf8.length + 2);
      bytes.writeBytes(utf8);
    }

    <T> void list(List<T> values, Consumer<T> each) {
      number(values.size());
      values.forEach(each);
    }

    void contact(Contact contact) {
      Set<PushResource> resources = contact.resources();
      String joined =
          resources == null
              ? null
              : resources.stream()
                  .sorted()
                  .map(PushResource::toString)
                  .collect(Collectors.joining(","));
      likely(contact.instance(), lastInstance);
      likely(contact.gruu(), likelyGruu(user, contact.instance()));
      likely(contact.uri(), contact.gruu());
      likely(contact.id(), contact.uri());
      likely(joined, lastResources);
      lastInstance = contact.instance();
      lastResources = joined;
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

  private static final class Reader {
    private final ByteBuffer bytes;
    private @Nullable String lastInstance;
    private @Nullable String lastResources;

    Reader(ByteBuffer bytes) {
      this.bytes = bytes;
    }

    Registration registration(Identity user) {
      int flags = (int) number();
      long until = number();
      List<Identity> aliases = list(() -> Identity.of(text()));
      String scscf = maybe().map(String::intern).orElse(null);
      return new Registration(
          STANDINGS.get(flags & 3),
          aliases,
          until,
          (flags & 4) != 0,
          (flags & 8) != 0,
          list(() -> contact(user)),
          list(() -> negotiation(user)),
          scscf);
    }

    long number() {
      long value = 0;
      for (int shift = 0; shift < Long.SIZE - 1; shift += 7) {
        byte next = bytes.get();
        value |= (next & 0x7FL) << shift;
        if (next >= 0) {
          return value;
        }
      }
      throw new IllegalArgumentException(DAMAGED);
    }

    Optional<String> maybe() {
      return likely(null);
    }

    Optional<String> likely(@Nullable String likely) {
      long length = number() - 2;
      if (length < 0) {
        return length == -1 ? Optional.ofNullable(likely) : Optional.empty();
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

    Contact contact(Identity user) {
      Optional<String> instance = likely(lastInstance);
      Optional<String> gruu = likely(likelyGruu(user, instance.orElse(null)));
      String uri = likely(gruu.orElse(null)).orElseThrow();
      String id = likely(uri).orElseThrow();
      Optional<String> resources = likely(lastResources);
      lastInstance = instance.orElse(null);
      lastResources = resources.orElse(null);
      return new Contact(
          id,
          uri,
          instance.map(InstanceId::new).orElse(null),
          gruu.map(Gruu::of).orElse(null),
          resources.map(Reader::resources).orElse(null),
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

    Negotiation negotiation(Identity user) {
      return new Negotiation(
          contact(user),
          number() != 0,
          maybe().orElse(null),
          maybe().map(URI::create).orElse(null),
          number(),
          AGES.get((int) number()),
          (int) Math.min(number(), Byte.MAX_VALUE));
    }
  }
}
