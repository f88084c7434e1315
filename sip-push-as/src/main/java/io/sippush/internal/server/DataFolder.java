package io.sippush.internal.server;

import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.gateway.store.Disk;
import io.sippush.internal.server.text.TextInput;
import java.io.IOException;
import java.io.StringReader;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Properties;

/** What a server leaves in its data folder for the commands that run beside it. */
public record DataFolder(Path path) {
  /** The initiator that a server makes when none is configured. */
  public static final String LOCAL_INITIATOR = "local";

  /** A secret that the server makes if the configuration has none. */
  public enum Made {
    INITIATOR,
    ADMIN
  }

  /** Where the server that ran last listened. */
  public record Listeners(URI api, URI admin) {}

  public Path fileOf(Made secret) {
    return path.resolve(Tokens.of(secret) + ".secret");
  }

  public Optional<String> secret(Made secret) throws IOException {
    return read(fileOf(secret)).map(String::strip).filter(text -> !text.isEmpty());
  }

  String makeSecret(Made secret) throws IOException {
    Optional<String> existing = secret(secret);
    if (existing.isPresent()) {
      return existing.get();
    }
    byte[] random = new byte[24];
    new SecureRandom().nextBytes(random);
    String made = HexFormat.of().formatHex(random);
    write(fileOf(secret), made + "\n");
    return made;
  }

  public Optional<Listeners> listeners() throws IOException {
    Properties urls = new Properties();
    urls.load(new StringReader(read(path.resolve("listeners")).orElse("")));
    return urls.containsKey("api") && urls.containsKey("admin")
        ? Optional.of(
            new Listeners(
                URI.create(urls.getProperty("api")), URI.create(urls.getProperty("admin"))))
        : Optional.empty();
  }

  void publish(Listeners listeners) throws IOException {
    write(
        path.resolve("listeners"),
        "api=" + listeners.api() + "\nadmin=" + listeners.admin() + "\n");
  }

  private static Optional<String> read(Path file) throws IOException {
    return Files.exists(file) ? Optional.of(TextInput.read(file, 4096)) : Optional.empty();
  }

  /** A temporary file is private from the start, and the move shows all of it or nothing. */
  private void write(Path file, String text) throws IOException {
    Path draft = Files.writeString(Files.createTempFile(path, "draft", null), text);
    Disk.sync(draft);
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
  }
}
