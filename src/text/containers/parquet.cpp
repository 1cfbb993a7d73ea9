// Parquet, through Apache Arrow where the build found it.
#include <fmt/format.h>

#include "amphib/error.hpp"
#include "text/containers/containers.hpp"

#ifdef AMPHIB_WITH_PARQUET
#include <arrow/api.h>
#include <arrow/csv/writer.h>
#include <arrow/io/memory.h>
#include <parquet/arrow/reader.h>
#include <parquet/exception.h>
#include <parquet/file_reader.h>
#include <parquet/metadata.h>

#include "text/line_reader.hpp"

namespace amphib {
namespace {

constexpr std::int64_t kRowsPerPiece = 1024;

class ParquetText : public GeneratedBytes {
 public:
  ParquetText(const ByteStream& packed, Array<char> file, const Notify& notify)
      : GeneratedBytes(packed.name(), packed.stored_bytes()), file_(std::move(file)) {
    form = {',', true};
    member = packed.member;
    parquet::ArrowReaderProperties properties;
    properties.set_batch_size(kRowsPerPiece);
    properties.set_pre_buffer(false);
    parquet::arrow::FileReaderBuilder builder;
    check(builder.Open(
        std::make_shared<arrow::io::BufferReader>(arrow::Buffer::Wrap(file_.data(), file_.size()))));
    check(builder.properties(properties)->Build(&reader_));

    const auto metadata = reader_->parquet_reader()->metadata();
    for (int group = 0; group < metadata->num_row_groups(); ++group)
      check_expansion(name(), stored_bytes(), metadata->RowGroup(group)->total_byte_size());
    batches_ = value(reader_->GetRecordBatchReader());
    for (int column = 0; column < batches_->schema()->num_fields(); ++column) {
      const auto& field = batches_->schema()->field(column);
      if (field->type()->num_fields() == 0) {
        flat_columns_.push_back(column);
      } else if (batches_->schema()->num_fields() == 2) {
        reject("{}: the Parquet column {} holds lists; explode it into one row for each pair", name(),
               excerpt(field->name()));
      } else {
        notify(fmt::format("{}: the column {} holds lists or records and was left out", name(),
                           excerpt(field->name())));
      }
    }
  }

 private:
  bool generate(std::string& text) override {
    std::shared_ptr<arrow::RecordBatch> batch;
    check(batches_->ReadNext(&batch));
    if (!batch) return false;
    check(batch->ValidateFull());
    const auto out = value(arrow::io::BufferOutputStream::Create());
    check(arrow::csv::WriteCSV(*value(batch->SelectColumns(flat_columns_)), options_, out.get()));
    options_.include_header = false;
    text = value(out->Finish())->ToString();
    return true;
  }

  void check(const arrow::Status& status) const {
    if (status.ok()) return;
    reject("{}: the Parquet data is damaged, or of a kind that is not read ({}); export it as CSV", name(),
           excerpt(status.message()));
  }

  template <class T>
  T value(arrow::Result<T> result) const {
    check(result.status());
    return std::move(result).ValueUnsafe();
  }

  Array<char> file_;
  std::unique_ptr<parquet::arrow::FileReader> reader_;
  std::unique_ptr<arrow::RecordBatchReader> batches_;
  std::vector<int> flat_columns_;
  arrow::csv::WriteOptions options_ = arrow::csv::WriteOptions::Defaults();
};

}  // namespace

Bytes open_parquet(Bytes packed, const Wanted& wanted) {
  Array<char> file = packed->whole();
  try {
    return std::make_unique<ParquetText>(*packed, std::move(file), wanted.notify);
  } catch (const parquet::ParquetException& error) {
    reject("{}: the Parquet data is damaged ({}); copy it again", packed->name(), excerpt(error.what()));
  }
}

}  // namespace amphib
#else
namespace amphib {

// NOLINTNEXTLINE(performance-unnecessary-value-param): every container is opened alike
Bytes open_parquet(Bytes packed, const Wanted& /*wanted*/) {
  reject(
      "{0} is a Parquet file, and this Amphib was built without Apache Arrow. Convert it: "
      "python3 -c \"import pandas; pandas.read_parquet('{0}').to_csv('table.csv')\"",
      packed->name());
}

}  // namespace amphib
#endif
