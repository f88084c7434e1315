package io.sippush.internal.gateway.store;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;

/** The few things that durability needs from the file system. */
public final class Disk {
  private static final boolean POSIX =
      FileSystems.getDefault().supportedFileAttributeViews().contains("posix");

  private Disk() {}

  /** Creates a folder, if it is missing, that only its owner can read. */
  public static void createPrivate(Path folder) throws IOException {
    if (Files.isDirectory(folder)) {
      return;
    }
    Files.createDirectories(folder);
    if (POSIX) {
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    }
    sync(requireNonNull(folder.toAbsolutePath().getParent()));
  }

  /** Forces a file, or the names in a folder, to disk. Only POSIX can open a folder. */
  public static void sync(Path path) throws IOException {
    if (POSIX || !Files.isDirectory(path)) {
      try (FileChannel channel =
          FileChannel.open(path, POSIX ? StandardOpenOption.READ : StandardOpenOption.WRITE)) {
        channel.force(true);
      }
    }
  }
}
