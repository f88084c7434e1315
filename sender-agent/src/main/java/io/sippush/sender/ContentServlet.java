package io.sippush.sender;

import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.time.InstantSource;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Serves indirect content at {@code /TOKEN}, with HEAD, one Range and ETag (RFC 9110). */
final class ContentServlet extends HttpServlet {
  private static final Pattern RANGE = Pattern.compile("(?i)bytes=(\\d{0,18})-(\\d{0,18})");

  private final ContentStore store;
  private final InstantSource clock;

  /** The bytes from {@code first} up to but not including {@code end}. */
  private record Span(long first, long end) {}

  ContentServlet(ContentStore store, InstantSource clock) {
    this.store = store;
    this.clock = clock;
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    if (!request.getMethod().equals("GET") && !request.getMethod().equals("HEAD")) {
      response.setHeader("Allow", "GET, HEAD");
      response.setStatus(405);
      return;
    }
    String path = request.getRequestURI();
    Optional<ContentStore.Hosted> found =
        store
            .get(path.substring(path.lastIndexOf('/') + 1))
            .filter(hosted -> hosted.expiration().isAfter(clock.instant()));
    try {
      if (found.isPresent()) {
        serve(found.get(), found.get().content().digested(), request, response);
        return;
      }
    } catch (NoSuchFileException gone) {
      response.reset();
    }
    response.setStatus(404);
  }

  private static void serve(
      ContentStore.Hosted hosted,
      Content content,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    String etag = '"' + content.sha1().orElseThrow() + '"';
    response.setHeader("ETag", etag);
    response.setHeader("Accept-Ranges", "bytes");
    response.setHeader("Cache-Control", "private, no-transform");
    response.setDateHeader("Expires", hosted.expiration().toEpochMilli());
    // The content is an initiator's, so a browser must not run it as a page of ours.
    response.setHeader("X-Content-Type-Options", "nosniff");
    response.setHeader("Content-Security-Policy", "sandbox");
    if (names(request.getHeader("If-Match"), etag).equals(Optional.of(false))) {
      response.setStatus(412);
      return;
    }
    if (names(request.getHeader("If-None-Match"), etag).orElse(false)) {
      response.setStatus(304);
      return;
    }
    Optional<Span> range = range(request, etag, content.size());
    Span span = range.orElse(new Span(0, content.size()));
    if (range.isPresent() && span.first() >= span.end()) {
      response.setHeader("Content-Range", "bytes */" + content.size());
      response.setStatus(416);
      return;
    }
    if (range.isPresent()) {
      response.setHeader(
          "Content-Range", "bytes " + span.first() + "-" + (span.end() - 1) + "/" + content.size());
      response.setStatus(206);
    }
    response.setContentType(content.type());
    response.setContentLengthLong(span.end() - span.first());
    if (request.getMethod().equals("GET")) {
      Runnable sent = span.end() == content.size() ? hosted.onFetched() : () -> {};
      InputStream in = content.open();
      new ContentWriter(in, span.first(), span.end() - span.first(), sent).send(request, response);
    }
  }

  /** Whether a list of entity tags has ours; empty if the header is absent. */
  private static Optional<Boolean> names(@Nullable String header, String etag) {
    return Optional.ofNullable(header).map(list -> list.strip().equals("*") || list.contains(etag));
  }

  /** Empty where the whole content is to be sent, which is a lawful answer to any Range. */
  private static Optional<Span> range(HttpServletRequest request, String etag, long size) {
    Matcher range =
        RANGE.matcher(requireNonNullElse(request.getHeader("Range"), "").replace(" ", ""));
    if (!range.matches() || !requireNonNullElse(request.getHeader("If-Range"), etag).equals(etag)) {
      return Optional.empty();
    }
    String first = range.group(1);
    String last = range.group(2);
    if (first.isEmpty()) {
      return last.isEmpty()
          ? Optional.empty()
          : Optional.of(new Span(Math.max(0, size - Long.parseLong(last)), size));
    }
    long end = last.isEmpty() ? Long.MAX_VALUE : Long.parseLong(last) + 1;
    return Long.parseLong(first) >= end
        ? Optional.empty()
        : Optional.of(new Span(Long.parseLong(first), Math.min(end, size)));
  }
}
