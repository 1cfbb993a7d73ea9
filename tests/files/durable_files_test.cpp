// Atomic outputs, the checkpoint store and its lock.
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <iomanip>
#include <thread>

#include "amphib/error.hpp"
#include "files/atomic_file.hpp"
#include "files/scratch.hpp"
#include "store/checkpoint_store.hpp"
#include "support/hash.hpp"

namespace amphib::testing {
namespace {
namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr std::chrono::milliseconds kQuickBeat{50};

// Stands in for a full disk: no file can grow past `bytes`.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

TEST(AtomicFile, ReplacesOnlyOnCommitAndKeepsTheMode) {
  const Scratch folder;
  write_atomically(folder / "out", "old");
  fs::permissions(folder / "out", fs::perms{0640});
  AtomicFile(folder / "out").write("abandoned");
  AtomicFile file(folder / "out");
  file.write("new");
  EXPECT_EQ(content_of(folder / "out"), "old");
  file.commit();
  EXPECT_EQ(content_of(folder / "out"), "new");
  EXPECT_EQ(fs::status(folder / "out").permissions(), fs::perms{0640});
  EXPECT_THAT(folder.names(), ElementsAre("out"));
}

TEST(AtomicFile, AFailedWriteLeavesTheOldFile) {
  const Scratch folder;
  write_atomically(folder / "out", "old");
  const auto write_too_much = [&] {
    const FileSizeLimit limit(100);
    write_atomically(folder / "out", std::string(200, 'x'));
  };
  EXPECT_THAT(write_too_much, throws<RunError>("cannot write " + folder / "out"));
  EXPECT_EQ(content_of(folder / "out"), "old");
  EXPECT_THAT(folder.names(), ElementsAre("out"));
  EXPECT_THAT([] { write_atomically("/dev/full", "x"); }, throws<RunError>("free some space"));
}

TEST(AtomicFile, WritesThroughLinksEvenDanglingOnes) {
  const Scratch folder;
  fs::create_directory(folder / "real");
  fs::create_symlink("real/out", folder / "link");
  write_atomically(folder / "link", "text");
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
  EXPECT_EQ(content_of(folder / "real/out"), "text");
  fs::create_symlink("loop", folder / "loop");
  EXPECT_THAT([&] { check_writable(folder / "loop"); }, throws<InputError>("loop"));
}

TEST(AtomicFile, WritesStreamsDirectly) {
  const Scratch folder;
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  check_writable(folder / "pipe");  // opening it would block
  std::jthread writer([&] { write_atomically(folder / "pipe", "piped"); });
  EXPECT_EQ(content_of(folder / "pipe"), "piped");

  write_atomically(folder / "log", "before ");
  const Descriptor redirected(open((folder / "log").c_str(), O_WRONLY | O_APPEND));
  write_atomically("/dev/fd/" + std::to_string(redirected.number()), "after");
  EXPECT_EQ(content_of(folder / "log"), "before after");
}

TEST(AtomicFile, ChecksAPathWithoutATrace) {
  const Scratch folder;
  check_writable(folder / "out");
  check_writable(folder / std::string(255, 'n'));
  EXPECT_THAT([&] { check_writable(folder / "missing/out"); }, throws<InputError>("there is no folder"));
  EXPECT_THAT([&] { check_writable(folder / "."); }, throws<InputError>("it is a folder"));
  EXPECT_THAT([&] { check_writable(folder / std::string(256, 'n')); }, throws<InputError>("too long"));
  EXPECT_THAT(folder.names(), IsEmpty());
}

TEST(AtomicFileDeathTest, TheNextWriterRemovesTheDraftOfAKilledOne) {
  const Scratch folder;
  const auto die_writing = [&] {
    AtomicFile file(folder / "out");
    file.write("half");
    std::raise(SIGKILL);
  };
  EXPECT_EXIT(die_writing(), ::testing::KilledBySignal(SIGKILL), "");
  EXPECT_THAT(folder.names(), ElementsAre(HasSubstr(".out.draft-")));
  AtomicFile alive(folder / "out");
  write_atomically(folder / "out", "whole");
  alive.commit();
  EXPECT_THAT(folder.names(), ElementsAre("out"));
}

class Checkpoints : public ::testing::Test {
 protected:
  CheckpointStore store() const { return {folder / "run", {{"--seed", "1"}, {"--model", "ic"}}}; }
  std::optional<std::string> load() {
    return store().load([&](const std::string& notice) { notices.push_back(notice); });
  }
  void save(std::initializer_list<std::string> payloads) const {
    CheckpointStore checkpoints = store();
    checkpoints.load();
    for (const std::string& payload : payloads) checkpoints.save(payload);
  }

  Scratch folder;
  std::string newest = folder / "run/checkpoint";
  std::vector<std::string> notices;
};

TEST_F(Checkpoints, GiveBackTheNewestPayload) {
  EXPECT_EQ(load(), std::nullopt);
  const std::string binary("\n3:a\0\n", 6);
  save({"first", "", binary});
  EXPECT_EQ(load(), binary);
  fs::remove(newest);  // as between the two renames of a save
  EXPECT_EQ(load(), "");
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(Checkpoints, FallBackOnAnyFlippedBitOrLostEnd) {
  save({"first", "second"});
  const std::string intact = content_of(newest);
  for (std::size_t at = 0; at < intact.size(); ++at) {
    std::string flipped = intact;
    flipped[at] ^= 2;
    for (const std::string& damaged : {flipped, intact.substr(0, at)}) {
      std::ofstream(newest) << damaged;
      notices.clear();
      ASSERT_EQ(load(), "first") << at;
      ASSERT_THAT(notices, ElementsAre(HasSubstr("is damaged; resuming from the one before")));
    }
  }
}

TEST_F(Checkpoints, NeverKeepADamagedOneInPlaceOfAGoodOne) {
  save({"first", "second"});
  std::ofstream(newest) << "damaged";
  save({"third"});
  std::ofstream(newest) << "damaged";
  EXPECT_EQ(load(), "first");
  std::ofstream(newest + ".previous") << "damaged";
  EXPECT_EQ(load(), std::nullopt);
  EXPECT_THAT(notices.back(), HasSubstr("starting from the beginning"));
}

TEST_F(Checkpoints, SurviveAFailedSave) {
  save({"first"});
  const auto save_too_much = [&] {
    const FileSizeLimit limit(100);
    save({std::string(200, 'x')});
  };
  EXPECT_THAT(save_too_much, throws<RunError>("cannot write"));
  EXPECT_EQ(load(), "first");
}

TEST_F(Checkpoints, RefuseAnotherRunByName) {
  save({"first"});
  const auto load_other = [&] {
    CheckpointStore(folder / "run", {{"--seed", "2"}, {"--alpha", "3"}, {"--model", "ic"}}).load();
  };
  EXPECT_THAT(load_other,
              throws<InputError>("alpha is not set there and 3 here; seed is 1 there and 2 here."));
}

TEST_F(Checkpoints, ReadVersionOneAndRefuseLaterOnes) {
  const auto write_version = [&](const std::string& version) {
    const std::string fields = "1:" + version + "\n5:state\n6:--seed\n1:1\n7:--model\n2:ic\n";
    std::ofstream(newest) << "amphib checkpoint " << std::hex << std::setfill('0') << std::setw(16)
                          << hash_bytes(std::as_bytes(std::span(fields))) << '\n'
                          << fields;
  };
  fs::create_directory(folder / "run");
  write_version("1");
  EXPECT_EQ(load(), "state");
  write_version("2");
  EXPECT_THAT([&] { load(); }, throws<InputError>("checkpoint format 2"));
}

TEST_F(Checkpoints, NeedAFolder) {
  std::ofstream(folder / "run") << "a file";
  EXPECT_THAT([&] { store(); }, throws<InputError>("cannot make the checkpoint folder"));
}

TEST(DirectoryLock, RefusesWhileHeld) {
  const Scratch folder;
  const auto take = [&] { const DirectoryLock second(folder / ".", kQuickBeat); };
  {
    const DirectoryLock first(folder / ".", kQuickBeat);
    EXPECT_THAT(take, throws<InputError>("another job (process " + std::to_string(getpid())));
  }
  EXPECT_NO_THROW(take());
}

// The kernel here knows nothing of this holder, as with Lustre's localflock.
TEST(DirectoryLock, TellsALiveHolderOnAnotherHostFromADeadOne) {
  const Scratch folder;
  const auto take = [&] { const DirectoryLock lock(folder / ".", 4 * kQuickBeat); };
  const auto beat = [&](int count) {
    write_atomically(folder / "lock", "process 7 on far, beat " + std::to_string(count));
  };
  beat(0);
  {
    const std::jthread holder([&](const std::stop_token& stop) {
      for (int count = 1; !stop.stop_requested(); ++count) beat(count);
    });
    EXPECT_THAT(take, throws<InputError>("another job (process 7 on far)"));
  }
  EXPECT_NO_THROW(take());
}

}  // namespace
}  // namespace amphib::testing
