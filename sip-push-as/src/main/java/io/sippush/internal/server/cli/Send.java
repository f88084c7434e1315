package io.sippush.internal.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import io.sippush.internal.server.client.Upload;
import io.sippush.testcore.internal.ladder.Rung;
import java.io.IOException;
import java.net.URLConnection;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "send",
    description = "Submit a push, and print its id.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {"", "Example: sip-push send --to sip:bob@example.test --text Hello --wait"})
final class Send extends ClientCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      description = "The content, or - for standard input.")
  @Nullable Path file;

  @Option(
      names = "--to",
      required = true,
      paramLabel = "URI",
      description = "A sip: or tel: URI, a GRUU, or user:NAME for an alias or group. May repeat.")
  List<String> to = new ArrayList<>();

  @Option(names = "--app", paramLabel = "ID", description = "The push resource. Default: wml.ua")
  String app = "wml.ua";

  @Option(names = "--text", paramLabel = "TEXT", description = "The content, in place of a file.")
  @Nullable String text;

  @Option(
      names = "--content-url",
      paramLabel = "URL",
      description = "Where the terminal fetches the content, in place of a file.")
  @Nullable String contentUrl;

  @Option(
      names = "--type",
      paramLabel = "TYPE",
      description = "The media type. Default: by the file's name.")
  @Nullable String type;

  @Option(names = "--mode", paramLabel = "MODE", description = "auto, pager, indirect or session.")
  @Nullable String mode;

  @Option(
      names = "--delivery",
      paramLabel = "METHOD",
      description = "unconfirmed, confirmed, confirmed-with-response or oneshot.")
  @Nullable String delivery;

  @Option(
      names = "--bearer",
      paramLabel = "NAME",
      description = "Keep to sip, ims-sms, sip-text, wsp, http or sms. May repeat.")
  List<String> bearers = new ArrayList<>();

  @Option(
      names = "--await-receipt",
      description = "Through an SMSC, count only its receipt as delivery.")
  boolean awaitReceipt;

  @Option(
      names = "--envelope",
      paramLabel = "gpi",
      description = "The content is a GPI, to be sent as a GBA Push.")
  @Nullable String envelope;

  @Option(names = "--priority", paramLabel = "LEVEL", description = "high, medium or low.")
  @Nullable String priority;

  @Option(
      names = "--ttl",
      paramLabel = "TIME",
      description = "How long it may wait, such as 90s or 2h.")
  @Nullable String ttl;

  @Option(
      names = "--deliver-after",
      paramLabel = "WHEN",
      description = "Such as 2030-01-31T08:00:00Z.")
  @Nullable String deliverAfter;

  @Option(
      names = "--collapse-key",
      paramLabel = "KEY",
      description = "Cancels waiting pushes with the same key.")
  @Nullable String collapseKey;

  @Option(names = "--replace", paramLabel = "ID", description = "An earlier push to cancel.")
  @Nullable String replace;

  @Option(
      names = "--idempotency-key",
      paramLabel = "KEY",
      description = "Makes it safe to run the command again.")
  @Nullable String idempotencyKey;

  @Option(names = "--notify", paramLabel = "URL", description = "Where the result is posted.")
  @Nullable String notifyUrl;

  @Option(
      names = "--wait",
      description = "Wait for the final state. Exit 0 only if it is delivered.")
  boolean wait;

  @Option(names = "--timeout", paramLabel = "TIME", description = "Wait, but no longer than this.")
  @Nullable Duration timeout;

  @Option(names = "--progress", description = "Show the progress bar even without a terminal.")
  boolean progress;

  @Override
  int run(ApiClient server) throws IOException {
    JsonNode push;
    try (ProgressBar bar = bar()) {
      Upload upload = content();
      upload.onProgress(
          sent ->
              bar.show(
                  sent,
                  upload.size(),
                  "uploading "
                      + Rung.size(sent)
                      + (upload.size() < 0 ? "" : " of " + Rung.size(upload.size()))));
      Optional.ofNullable(idempotencyKey).ifPresent(key -> upload.header("Idempotency-Key", key));
      push = server.call("POST", target(), upload);
    }
    String id = push.path("id").asText();
    shell().say(id);
    if (!wait && timeout == null) {
      return Exit.OK;
    }
    try (ProgressBar bar = bar()) {
      push =
          server.await(
              id,
              requireNonNullElse(timeout, ChronoUnit.FOREVER.getDuration()),
              status -> isFinal(status, bar));
    }
    Status.print(shell(), push, false);
    return switch (push.path("state").asText()) {
      case "delivered" -> Exit.OK;
      case "pending" -> Exit.PENDING;
      default -> Exit.FAILED;
    };
  }

  private ProgressBar bar() {
    return new ProgressBar(shell().err(), progress || shell().interactive());
  }

  private static boolean isFinal(JsonNode push, ProgressBar bar) {
    long all = 0;
    long pending = 0;
    String why = "";
    for (JsonNode recipient : push.path("recipients")) {
      boolean waits = recipient.path("state").asText().equals("pending");
      all += recipient.at("/group/members").asLong(1);
      pending += recipient.at("/group/pending").asLong(waits ? 1 : 0);
      why = waits ? recipient.path("detail").asText() : why;
    }
    bar.show(all - pending, all, (all - pending) + " of " + all + " done. " + why);
    return !push.path("state").asText().equals("pending");
  }

  private Target target() {
    return new Target("/v1/pushes")
        .withAll("to", to)
        .with("app", app)
        .with("mode", mode)
        .with("delivery", delivery)
        .withAll("bearer", bearers)
        .with("await-receipt", awaitReceipt ? "true" : null)
        .with("envelope", envelope)
        .with("priority", priority)
        .with("ttl", ttl)
        .with("deliver-after", deliverAfter)
        .with("collapse-key", collapseKey)
        .with("replace", replace)
        .with("notify", notifyUrl)
        .with("content-url", contentUrl);
  }

  private Upload content() throws IOException {
    if (Stream.of(file, text, contentUrl).filter(Objects::nonNull).count() != 1) {
      throw new Exit(
          Exit.USAGE,
          "give the content once: a FILE, - for standard input, --text or --content-url");
    } else if (text != null) {
      return Upload.of(requireNonNullElse(type, "text/plain; charset=utf-8"), text.getBytes(UTF_8));
    }
    String name = file == null ? requireNonNull(contentUrl) : String.valueOf(file.getFileName());
    String guessed =
        requireNonNullElse(
            URLConnection.guessContentTypeFromName(name), "application/octet-stream");
    if (file == null) {
      return Upload.of(requireNonNullElse(type, guessed), new byte[0]);
    }
    Upload upload = upload(requireNonNullElse(type, guessed), file);
    return name.equals("-") || envelope != null
        ? upload
        : upload.header(
            "Content-Disposition",
            "attachment; filename=\"" + name.replaceAll("[^ -~]|[\"\\\\]", "_") + "\"");
  }
}
