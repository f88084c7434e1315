package io.sippush.msrp;

import io.sippush.msrp.internal.FileSelector;
import io.sippush.msrp.internal.Ids;
import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.MediaTypes;
import io.sippush.msrp.internal.OutgoingTransfers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** The offerer's side of a push (RFC 5547 section 8.2.1). */
final class FileSending extends ExchangeSession implements FileOffer, OutgoingTransfers {
  private record Described(OutgoingFile file, long size, String sha1) {}

  private record Line(Session session, OutgoingMessage message, long offset) {}

  private final List<Line> lines = new ArrayList<>();

  private FileSending(Engine engine, Exchange exchange, List<Described> files) {
    super(exchange);
    List<Media> media = new ArrayList<>();
    for (Described described : files) {
      Session session = exchange.newSession(null, true);
      OutgoingMessage message = new OutgoingMessage(engine, described.file(), described.size());
      session.send(message);
      lines.add(new Line(session, message, described.file().offset));
      media.add(
          exchange.offerLine(session, !engine.settings.offerActpass(), attributes(described)));
    }
    exchange.publish(media);
  }

  static CompletableFuture<FileOffer> offer(Engine engine, List<OutgoingFile> files) {
    return Exchange.handOver(
        CompletableFuture.supplyAsync(
                () -> files.stream().map(FileSending::describe).toList(), engine.workers)
            .thenCompose(
                all ->
                    Exchange.open(
                        engine, all.size(), exchange -> new FileSending(engine, exchange, all))));
  }

  private static Described describe(OutgoingFile file) {
    try {
      long size = file.content.size();
      if (file.offset > 0 && file.offset >= size) {
        throw new IllegalArgumentException(
            "Cannot resume at " + file.offset + " of " + size + " bytes");
      }
      return new Described(
          file, size, file.sha1.isPresent() ? file.sha1.get() : file.content.sha1());
    } catch (IOException e) {
      throw new CompletionException(e);
    }
  }

  private static Map<String, String> attributes(Described described) {
    OutgoingFile file = described.file();
    FileSelector selector =
        new FileSelector(
            file.name,
            Optional.of(file.type),
            OptionalLong.of(described.size()),
            Optional.of(described.sha1()));
    Map<String, String> attributes = new LinkedHashMap<>();
    attributes.put("sendonly", "");
    attributes.put("accept-types", MediaTypes.bare(file.type));
    attributes.put("file-selector", selector.toString());
    attributes.put("file-transfer-id", file.transferId.orElseGet(Ids::next));
    if (file.offset > 0) {
      attributes.put("file-range", (file.offset + 1) + "-" + described.size());
    }
    return attributes;
  }

  @Override
  public void start(byte[] answer) throws SdpException {
    List<Media> answers = exchange.readAnswer(answer);
    for (int i = 0; i < lines.size(); i++) {
      Line line = lines.get(i);
      Media media = answers.get(i);
      // A receiver that does not repeat our file-range would take the tail for the whole file.
      if (!media.isLiveMsrp()
          || !media.receives()
          || media.fileRange().start() != line.offset() + 1) {
        line.message().settle(new TransferResult.Declined());
        line.session().end("The file was declined");
      } else {
        exchange.answered(line.session(), media);
      }
    }
  }

  @Override
  public List<CompletableFuture<TransferResult>> results() {
    return lines.stream().map(line -> line.message().result.copy()).toList();
  }

  @Override
  public void cancel() {
    lines.forEach(line -> line.message().settle(new TransferResult.Cancelled()));
  }

  @Override
  public void cancelUnstarted() {
    lines.forEach(line -> line.message().cancelIfUnstarted());
  }

  @Override
  public boolean hasStarted(int file) {
    return lines.get(file).message().hasStarted();
  }
}
