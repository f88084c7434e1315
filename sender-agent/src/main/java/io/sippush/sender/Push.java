package io.sippush.sender;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.sender.internal.MessageForm;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** What to send, to whom and how. Immutable. */
public final class Push {
  private static final int MAX_HEADERS_SIZE = 12 * 1024; // An MSRP head may have 16 KiB.
  private static final int MAX_HEADER_LENGTH = 1024;
  private static final Set<String> OTHER_HEADERS =
      Set.of("cache-control", "date", "etag", "expires", "last-modified", "priority", "subject");

  final @Nullable Identity user;
  final @Nullable Gruu terminal;
  final PushResource resource;
  final Mode mode;
  final MessageForm form;
  final Duration ttl;
  final Optional<String> name;
  final Headers headers;
  final boolean wantsReply;
  final boolean mayTransform;
  final LongConsumer onProgress;
  final Runnable onFetched;
  final Function<String, CompletionStage<Boolean>> mayRedirect;

  /** Set only in the copy that one delivery works with. */
  final @Nullable AwaitedFetch awaitedFetch;

  private final String id;
  private final Content content;

  private Push(Builder builder, PushResource resource, Content content) {
    this.user = builder.user;
    this.terminal = builder.terminal;
    this.resource = resource;
    this.mode = builder.wantsReply ? Mode.SESSION : builder.mode;
    this.form = MessageForm.SIP_PUSH;
    this.ttl = builder.ttl;
    this.name = Optional.ofNullable(builder.name);
    this.headers = builder.headers;
    this.wantsReply = builder.wantsReply;
    this.mayTransform =
        builder.mayTransform
            && !headers.lists("Cache-Control", "no-transform")
            && headers.first("Content-Encoding").isEmpty();
    this.onProgress = builder.onProgress;
    this.onFetched = builder.onFetched;
    this.mayRedirect = builder.mayRedirect;
    this.awaitedFetch = null;
    this.id = builder.id == null ? Tokens.unique() : builder.id;
    this.content = content;
  }

  private Push(
      Push other,
      @Nullable Identity user,
      @Nullable Gruu terminal,
      Content content,
      Mode mode,
      MessageForm form,
      @Nullable AwaitedFetch awaitedFetch) {
    this.awaitedFetch = awaitedFetch;
    this.user = user;
    this.terminal = terminal;
    this.resource = other.resource;
    this.mode = mode;
    this.form = form;
    this.ttl = other.ttl;
    this.name = other.name;
    this.headers = other.headers;
    this.wantsReply = other.wantsReply;
    this.mayTransform = other.mayTransform;
    this.onProgress = other.onProgress;
    this.onFetched = other.onFetched;
    this.mayRedirect = other.mayRedirect;
    this.id = other.id;
    this.content = content;
  }

  /** Begins a push to a sip: or tel: identity, or to one terminal if the URI is a GRUU. */
  public static Builder to(String uri) {
    return Gruu.parse(uri).map(Push::to).orElseGet(() -> to(Identity.of(uri)));
  }

  /** Begins a push to every terminal of a user that takes the resource. */
  public static Builder to(Identity user) {
    return new Builder(user, null);
  }

  /** Begins a push to one terminal. */
  public static Builder to(Gruu terminal) {
    return new Builder(terminal.identity().orElse(null), terminal);
  }

  /** The id that travels with every attempt, and by which a receiver drops repeats. */
  public String id() {
    return id;
  }

  public Content content() {
    return content;
  }

  Push with(Content digested) {
    return new Push(this, user, terminal, digested, mode, form, awaitedFetch);
  }

  Push inSession() {
    return new Push(this, user, terminal, content, Mode.SESSION, form, awaitedFetch);
  }

  Push in(MessageForm other) {
    return new Push(this, user, terminal, content, Mode.PAGER, other, awaitedFetch);
  }

  Push awaitingFetch() {
    return new Push(this, user, terminal, content, mode, form, new AwaitedFetch());
  }

  /** The same push for another recipient; throws IllegalArgumentException if the URI names none. */
  Push redirectedTo(String uri) {
    Builder other = to(uri);
    return new Push(this, other.user, other.terminal, content, mode, form, awaitedFetch);
  }

  /** The GRUU or the identity that it is for. */
  String recipient() {
    return String.valueOf(terminal == null ? user : terminal);
  }

  /** Collects the parts of a push. Each method throws IllegalArgumentException for a bad value. */
  public static final class Builder {
    private final @Nullable Identity user;
    private final @Nullable Gruu terminal;
    private @Nullable PushResource resource;
    private @Nullable Content content;
    private @Nullable String id;
    private @Nullable String name;
    private Mode mode = Mode.AUTO;
    private Duration ttl = Duration.ofHours(1);
    private Headers headers = Headers.NONE;
    private boolean wantsReply;
    private boolean mayTransform = true;
    private LongConsumer onProgress = bytes -> {};
    private Runnable onFetched = () -> {};
    private Function<String, CompletionStage<Boolean>> mayRedirect =
        uri -> CompletableFuture.completedFuture(true);

    private Builder(@Nullable Identity user, @Nullable Gruu terminal) {
      this.user = user;
      this.terminal = terminal;
    }

    /** The application on the terminal, such as {@code mms.ua}. Required. */
    public Builder app(String resourceId) {
      return app(PushResource.of(resourceId));
    }

    public Builder app(PushResource pushResource) {
      resource = pushResource;
      return this;
    }

    /** Short for {@code content(Content.of(type, bytes))}. */
    public Builder body(String type, byte[] bytes) {
      return content(Content.of(type, bytes));
    }

    /** What to push. Required. */
    public Builder content(Content what) {
      content = what;
      return this;
    }

    /**
     * Up to 64 letters, digits and {@code -._~}. Give a retry the same id. Default: a random one.
     */
    public Builder id(String pushId) {
      if (pushId.length() > 64 || !HeaderText.isWord(pushId, "-._~")) {
        throw new IllegalArgumentException("a push id is 1 to 64 letters, digits and -._~");
      }
      id = pushId;
      return this;
    }

    /** A file name to show the receiving application. */
    public Builder name(String fileName) {
      name = checked("the name", fileName, 255);
      return this;
    }

    /** Default: {@link Mode#AUTO}. */
    public Builder mode(Mode how) {
      mode = how;
      return this;
    }

    /** How long indirect content can be fetched. Default: one hour. */
    public Builder ttl(Duration lifetime) {
      if (lifetime.isNegative() || lifetime.isZero() || lifetime.toDays() > 3660) {
        throw new IllegalArgumentException("the ttl must be above zero and at most ten years");
      }
      ttl = lifetime;
      return this;
    }

    /**
     * Adds a header that describes the content: {@code Content-*} (but not the type or length),
     * {@code X-*}, Cache-Control, Date, ETag, Expires, Last-Modified, Priority or Subject.
     */
    public Builder header(String headerName, String value) {
      String lower = headerName.toLowerCase(Locale.ROOT);
      boolean describesContent =
          lower.startsWith("x-") || lower.startsWith("content-") || OTHER_HEADERS.contains(lower);
      if (!HeaderText.isToken(headerName)
          || !describesContent
          || lower.equals("content-type")
          || lower.equals("content-length")) {
        throw new IllegalArgumentException(
            HeaderText.excerpt(headerName) + " is not a header that a push can set");
      }
      Headers more = headers.add(headerName, checked(headerName, value, MAX_HEADER_LENGTH));
      if (more.fields().stream()
              .mapToInt(
                  field -> (field.name() + ": " + field.value() + "\r\n").getBytes(UTF_8).length)
              .sum()
          > MAX_HEADERS_SIZE) {
        throw new IllegalArgumentException("the headers of a push have at most 12 KiB together");
      }
      headers = more;
      return this;
    }

    /** Asks the receiving application for a reply. This takes a session, whatever the mode. */
    public Builder requestReply() {
      wantsReply = true;
      return this;
    }

    /** Forbids deflating the content to make it fit a MESSAGE. */
    public Builder noTransform() {
      mayTransform = false;
      return this;
    }

    /** Hears how many bytes of a session's content have been sent. It must not block. */
    public Builder onProgress(LongConsumer listener) {
      onProgress = listener;
      return this;
    }

    /** Hears when a terminal has fetched the content from the built-in {@link ContentStore}. */
    public Builder onFetched(Runnable listener) {
      onFetched = listener;
      return this;
    }

    /**
     * Decides whether a 3xx may send this push on to another recipient, given as a URI. A terminal
     * can write a 3xx. The check must not block. Default: any recipient.
     */
    public Builder redirectsOnlyIf(Function<String, CompletionStage<Boolean>> check) {
      mayRedirect = check;
      return this;
    }

    /**
     * Makes the push, or throws an IllegalStateException that says what is missing or in conflict.
     */
    public Push build() {
      if (resource == null || content == null) {
        throw new IllegalStateException(
            "a push needs " + (resource == null ? "app(...)" : "body(...) or content(...)"));
      }
      if (content.source() instanceof Content.Source.Web && (mode == Mode.SESSION || wantsReply)) {
        throw new IllegalStateException(
            "content at a URL travels by indirection, never in a session");
      }
      return new Push(this, resource, content);
    }

    private static String checked(String what, String text, int limit) {
      if (text.length() > limit
          || text.chars().anyMatch(c -> Character.isISOControl(c) && c != '\t')) {
        throw new IllegalArgumentException(
            what + " must be one line of at most " + limit + " characters");
      }
      return text.strip();
    }
  }
}
