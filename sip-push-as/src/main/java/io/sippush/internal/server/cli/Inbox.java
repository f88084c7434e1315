package io.sippush.internal.server.cli;

import io.sippush.internal.server.text.TextInput;
import io.sippush.receiver.ReceivedPush;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;

/** Saves pushes in a folder, under names of its own: nothing from the network becomes a path. */
final class Inbox {
  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd-HHmmss").withZone(ZoneOffset.UTC);
  private static final Map<String, String> EXTENSIONS =
      Map.of(
          "text/plain", "txt",
          "application/json", "json",
          "application/xml", "xml",
          "application/pdf", "pdf",
          "application/zip", "zip",
          "image/jpeg", "jpg",
          "image/png", "png",
          "image/gif", "gif",
          "video/mp4", "mp4");

  private final Path folder;
  private int saved;

  Inbox(Path folder) throws IOException {
    this.folder = Files.createDirectories(folder);
  }

  /** The folder is the terminal: its id is made once, and kept there. */
  String instanceId() throws IOException {
    Path file = folder.resolve(".instance-id");
    if (!Files.exists(file) || Files.size(file) == 0) {
      Files.writeString(file, "urn:uuid:" + UUID.randomUUID() + "\n");
    }
    return TextInput.read(file, 1024).strip();
  }

  Path save(ReceivedPush push) throws IOException {
    String type = push.type().split(";")[0].strip().toLowerCase(Locale.ROOT);
    Path file = freeName(EXTENSIONS.getOrDefault(type, "bin"));
    push.saveTo(file);
    return file;
  }

  private synchronized Path freeName(String extension) {
    Path file;
    do {
      file =
          folder.resolve(
              String.format(
                  Locale.ROOT, "%s-%04d.%s", STAMP.format(Instant.now()), ++saved, extension));
    } while (Files.exists(file));
    return file;
  }
}
