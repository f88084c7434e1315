package io.sippush.msrp;

import io.sippush.msrp.internal.ByteRange;
import io.sippush.msrp.internal.FileSelector;
import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.MediaTypes;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A peer's offer, read but not yet answered. */
public final class IncomingOffer {
  private static final Set<String> SETUPS = Set.of("", "active", "passive", "actpass");

  private final Engine engine;
  private final List<Media> media;
  private final List<String> acceptTypes;
  private final List<OfferedFile> files;

  IncomingOffer(Engine engine, List<Media> media, List<String> acceptTypes) {
    this.engine = engine;
    this.media = media;
    this.acceptTypes = acceptTypes;
    files =
        IntStream.range(0, media.size())
            .filter(index -> canCarry(media.get(index)))
            .mapToObj(this::describe)
            .filter(file -> !file.types().isEmpty())
            .toList();
  }

  /** Returns the m= lines that push a type we accept, over a transport that we have. */
  public List<OfferedFile> files() {
    return files;
  }

  /** Tells whether there is anything in {@link #files}. If not, SIP answers 488. */
  public boolean isAcceptable() {
    return !files.isEmpty();
  }

  /**
   * Answers, and connects at once if that falls to us. Port 0 goes to every line that is not
   * picked, to a file over the size limit, and to a file-range that we cannot continue. The future
   * fails if the relay turns us away, or the endpoint is full or closed.
   *
   * @param scope who the sender is; only the same scope can resume a broken transfer
   * @param pick which of {@link #files} to take; it is called before this method returns
   */
  public CompletableFuture<FileTransfer> answer(
      String scope, Predicate<OfferedFile> pick, FileHandler handler) {
    List<OfferedFile> picked = files.stream().filter(this::canComplete).filter(pick).toList();
    return FileReceiving.answer(
        engine, new FileReceiving.Choice(media, files, picked, scope, handler));
  }

  /**
   * Answers the first two-way line without a file-selector as a message session. The future fails
   * with an {@link SdpException} if there is none.
   */
  public CompletableFuture<MessageSession> answerMessages(FileHandler handler) {
    for (OfferedFile file : files) {
      Media line = media.get(file.index());
      if (!line.has("file-selector") && line.receives()) {
        return Messaging.answer(engine, media, file.index(), acceptTypes, handler);
      }
    }
    return CompletableFuture.failedFuture(
        new SdpException("The offer has no message session that we can accept"));
  }

  private boolean canCarry(Media line) {
    return line.isLiveMsrp()
        && line.isSecure() == (engine.settings.tls() != null)
        && line.sends()
        && SETUPS.contains(line.setup())
        && (!line.setup().equals("active") || Exchange.isReachable(engine));
  }

  /** A range that stops short of the end would leave a partial file. */
  private boolean canComplete(OfferedFile file) {
    long stop = media.get(file.index()).fileRange().end();
    return file.size().orElse(0) <= engine.limits.maxSize
        && (stop == ByteRange.UNKNOWN || stop == file.size().orElse(-1));
  }

  private OfferedFile describe(int index) {
    Media line = media.get(index);
    FileSelector selector = line.fileSelector();
    List<String> offered =
        selector
            .type()
            .map(type -> List.of(MediaTypes.bare(type)))
            .orElseGet(() -> contentTypes(line));
    return new OfferedFile(
        index,
        selector.name(),
        selector.type(),
        selector.size(),
        selector.sha1(),
        Optional.of(line.get("file-transfer-id")).filter(id -> !id.isEmpty()),
        line.fileRange().start() - 1,
        MediaTypes.common(offered, acceptTypes));
  }

  private static List<String> contentTypes(Media line) {
    List<String> types =
        Stream.concat(line.acceptTypes().stream(), line.wrappedTypes().stream())
            .filter(type -> !type.equals(MediaTypes.CPIM))
            .toList();
    return types.isEmpty() ? List.of("*") : types;
  }
}
