// Plays a script of updates into one hot-started Clp model, once for each setting, and times each update.
//
//   player SCRIPT LIMIT_MS SETTING...
//
// script.ts describes the script, which is read whole before anything is timed. A setting is a sum of the `Switch`es.
// For each, this prints "pass SETTING", and then "MILLISECONDS STATUS OBJECTIVE" for every update within the limit.
// Each runs in a process of its own, and one at which Clp crashes or hangs prints nothing.
#include <ClpSimplex.hpp>
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

enum Switch { PRIMAL_WHILE_FEASIBLE = 1, KEEP_FACTORS = 2, UNSCALED = 4 };

// The bits of Clp's `startFinishOptions`.
enum Reuse { KEEP_WORK_AREAS = 1, OLD_FACTORIZATION = 2, SKIP_SETUP = 4 };

// The limit is checked between updates, so this ends one that Clp never finishes.
constexpr int HUNG_SECONDS = 10;

template <typename T>
struct List : std::vector<T> {
  explicit List(std::istream& in) {
    std::vector<double> numbers(next(in));
    in.read(reinterpret_cast<char*>(numbers.data()), numbers.size() * sizeof(double));
    this->assign(numbers.begin(), numbers.end());
  }
  int count() const { return static_cast<int>(this->size()); }

 private:
  static size_t next(std::istream& in) {
    double length = 0;
    in.read(reinterpret_cast<char*>(&length), sizeof length);
    return static_cast<size_t>(length);
  }
};

// Members are read in the order in which they are declared.
struct Bounds {
  std::istream& in;
  List<int> at{in};
  List<double> min{in}, max{in};
};

struct Update {
  std::istream& in;
  List<double> senseAndOffset{in};
  List<int> removedRows{in}, removedColumns{in};
  Bounds newColumns{in}, newRows{in};
  List<CoinBigIndex> rowStarts{in};
  List<int> rowColumns{in};
  List<double> rowValues{in};
  List<int> costAt{in};
  List<double> costs{in};
  Bounds columnBounds{in}, rowBounds{in};
  List<int> termRows{in}, termColumns{in};
  List<double> termValues{in};

  bool changesMatrix() const {
    return removedRows.count() + removedColumns.count() + newColumns.at.count() + newRows.at.count() + termRows.count() > 0;
  }

  // New costs and new columns leave the last point feasible, as a rule, which is the primal method's case.
  bool keepsPoint() const {
    const int cuts = newRows.at.count() + columnBounds.at.count() + rowBounds.at.count() + removedColumns.count();
    const int firstNew = newColumns.at.empty() ? COIN_INT_MAX : newColumns.at.front();
    return cuts == 0 && std::all_of(termColumns.begin(), termColumns.end(), [&](int j) { return j >= firstNew; });
  }

  void applyTo(ClpSimplex& lp) const {
    const bool turns = lp.optimizationDirection() != senseAndOffset[0];
    if (turns) lp.setOptimizationDirection(senseAndOffset[0]);
    if (!removedRows.empty()) lp.deleteRows(removedRows.count(), removedRows.data());
    if (!removedColumns.empty()) lp.deleteColumns(removedColumns.count(), removedColumns.data());
    if (const int count = newColumns.at.count()) {
      const std::vector<CoinBigIndex> empty(count + 1);
      lp.addColumns(count, newColumns.min.data(), newColumns.max.data(), nullptr, empty.data(), nullptr, nullptr);
    }
    if (const int count = newRows.at.count())
      lp.addRows(count, newRows.min.data(), newRows.max.data(), rowStarts.data(), rowColumns.data(), rowValues.data());
    for (int k = 0; k < termRows.count(); k++) lp.modifyCoefficient(termRows[k], termColumns[k], termValues[k]);
    // Clp's work areas no longer fit, and the setters below must not write to them.
    if (turns || changesMatrix()) lp.setWhatsChanged(0);
    for (int k = 0; k < costAt.count(); k++) lp.setObjectiveCoefficient(costAt[k], costs[k]);
    for (int k = 0; k < columnBounds.at.count(); k++)
      lp.setColumnBounds(columnBounds.at[k], columnBounds.min[k], columnBounds.max[k]);
    for (int k = 0; k < rowBounds.at.count(); k++) lp.setRowBounds(rowBounds.at[k], rowBounds.min[k], rowBounds.max[k]);
  }
};

void play(const ClpSimplex& solved, const std::vector<Update>& script, int setting, double limitMs) {
  using Clock = std::chrono::steady_clock;
  ClpSimplex lp(solved);
  lp.setLogLevel(0);
  if (setting & UNSCALED) lp.scaling(0);
  const int keep = setting & KEEP_FACTORS ? KEEP_WORK_AREAS : 0;
  lp.dual(0, keep);

  std::ostringstream out;
  out.precision(17);
  out << "pass " << setting << '\n';
  double spentMs = 0;
  for (size_t seq = 1; seq < script.size() && spentMs < limitMs; seq++) {
    const Update& update = script[seq];
    const bool primal = (setting & PRIMAL_WHILE_FEASIBLE) && update.keepsPoint();
    const auto began = Clock::now();
    update.applyTo(lp);
    const int reuse = keep && lp.whatsChanged() ? keep | OLD_FACTORIZATION | SKIP_SETUP : keep;
    if (primal) lp.primal(0, reuse);
    else lp.dual(0, reuse);
    const double ms = std::chrono::duration<double, std::milli>(Clock::now() - began).count();
    spentMs += ms;
    out << ms << ' ' << lp.status() << ' ' << lp.objectiveValue() + update.senseAndOffset[1] << '\n';
  }
  std::fputs(out.str().c_str(), stdout);
}

int main(int argc, char** argv) {
  std::ifstream in(argc > 3 ? argv[1] : "", std::ios::binary);
  if (!in) return std::fputs("usage: player SCRIPT LIMIT_MS SETTING...\n", stderr), 2;
  const List<int> columnStatus(in), rowStatus(in);
  std::vector<Update> script;
  while (in.peek() != EOF) script.push_back(Update{in});

  ClpSimplex solved;
  solved.setLogLevel(0);
  script.front().applyTo(solved);
  solved.createStatus();
  for (int j = 0; j < columnStatus.count(); j++) solved.setColumnStatus(j, ClpSimplex::Status(columnStatus[j]));
  for (int i = 0; i < rowStatus.count(); i++) solved.setRowStatus(i, ClpSimplex::Status(rowStatus[i]));
  solved.primal();
  const double limitMs = std::atof(argv[2]);
  for (int k = 3; k < argc; k++) {
    if (fork() == 0) {
      alarm(HUNG_SECONDS + limitMs / 1000);
      play(solved, script, std::atoi(argv[k]), limitMs);
      return 0;
    }
    wait(nullptr);
  }
}
